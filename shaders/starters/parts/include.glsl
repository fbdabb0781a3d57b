// The text that includes this one can use its functions and constants.

