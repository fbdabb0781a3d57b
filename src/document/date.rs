//! The date and time of day at scene time 0. It is part of the document, so that renders are reproducible.

use jiff::SignedDuration;
use jiff::civil::DateTime;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Date(DateTime);

impl Default for Date {
    /// Ten past ten, when a clock's hands can all be seen.
    fn default() -> Self {
        Self(jiff::civil::datetime(2026, 1, 1, 10, 10, 30, 0))
    }
}

impl Date {
    /// Local time, to the second.
    pub fn now() -> Self {
        let now = jiff::ZonedDateTime::now().datetime();
        Self(now.with().subsec_nanosecond(0).build().unwrap_or(now))
    }

    /// Year, month, day and seconds since midnight, `seconds` later. `january` is the first month's number.
    pub fn after(self, seconds: f64, january: u8) -> [f32; 4] {
        let then = self.0.saturating_add(SignedDuration::try_from_secs_f64(seconds).unwrap_or_default());
        let since_midnight = then.time().duration_since(jiff::civil::Time::midnight());
        let month = f32::from(then.month() - 1) + f32::from(january);
        [then.year().into(), month, then.day().into(), since_midnight.as_secs_f64() as f32]
    }
}

impl std::str::FromStr for Date {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        if text == "now" {
            return Ok(Self::now());
        }
        match text.trim_end_matches('Z').parse() {
            Ok(date) => Ok(Self(date)),
            Err(_) => Err(format!("`{text}` is not a date such as 2026-03-14 or 2026-03-14T15:09:26, or `now`")),
        }
    }
}

impl std::fmt::Display for Date {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(out)
    }
}
