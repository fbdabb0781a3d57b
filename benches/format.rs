//! How the time of `format` grows with the length of the text.

mod support;

use std::process::ExitCode;
use std::time::Instant;

use support::{Outcome, median, shaderscope};

const MAX_GROWTH: f64 = 12.0;
const ROUNDS: usize = 7;
/// The shorter text has this many copies, so that starting the program is a small part of its time.
const COPIES: usize = 2500;
const GOLFED: &str = "float f(vec3 p){float i,d=length(p)-1.;for(;i++<9.;p*=1.7)d+=i>2.?dot(sin(p),cos(p.yzx))/i:-d,\
    p.xy+=mix(p.yz*.3+d*d*d+sin(i*p.x+d),p.zx*.2-cos(d*i+p.y)*d,clamp(d*.5+.5,0.,1.))*smoothstep(0.,1.,d*i+p.z);return d;}";

fn main() -> Outcome<ExitCode> {
    let scratch = tempfile::tempdir()?;
    std::env::set_current_dir(scratch.path())?;
    std::fs::write("short.glsl", GOLFED.repeat(COPIES))?;
    std::fs::write("long.glsl", GOLFED.repeat(10 * COPIES))?;
    let seconds = |file: &str| -> Outcome<f64> {
        let started = Instant::now();
        shaderscope(&["format", file])?;
        Ok(started.elapsed().as_secs_f64())
    };

    let mut ratios = Vec::new();
    for _ in 0..ROUNDS {
        let short = seconds("short.glsl")?;
        let long = seconds("long.glsl")?;
        println!("{short:.3} s, and {long:.3} s for ten times the text");
        ratios.push(long / short);
    }
    let ratio = median(ratios);
    println!("Time with ten times the text: {ratio:.1} (bound {MAX_GROWTH})");
    Ok(if ratio <= MAX_GROWTH { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
