// Every pass can use the functions and constants of this text.

