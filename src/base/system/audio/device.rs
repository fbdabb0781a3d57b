//! Audio output and input through cpal. Both use stereo frames, whatever the device's channel count.

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, FromSample, SampleFormat, SizedSample, StreamConfig};

use super::callbacks::{ErrorCallback, InputCallback, OutputCallback, StreamError};

/// The buffer size sets the latency of a pause or a seek. Some systems default to several seconds.
const BUFFER_FRAMES: u32 = 1024;

/// The device is in use until this is dropped.
pub type Stream = cpal::Stream;

pub fn open_speaker(fill: OutputCallback, on_failure: ErrorCallback) -> Result<Stream, String> {
    let device = cpal::default_host().default_output_device().ok_or("there is none")?;
    let default = device.default_output_config().map_err(|cause| cause.to_string())?;
    let build = match default.sample_format() {
        SampleFormat::I16 => output::<i16>,
        SampleFormat::I32 => output::<i32>,
        _ => output::<f32>,
    };
    start_stream(default.into(), |config| build(&device, config, fill.clone(), on_failure.clone()))
}

pub fn open_microphone(on_input: InputCallback, on_failure: ErrorCallback) -> Result<Stream, String> {
    let device = cpal::default_host().default_input_device().ok_or("there is none")?;
    let default = device.default_input_config().map_err(|cause| cause.to_string())?;
    let build = match default.sample_format() {
        SampleFormat::I16 => input::<i16>,
        SampleFormat::I32 => input::<i32>,
        _ => input::<f32>,
    };
    start_stream(default.into(), |config| build(&device, config, on_input.clone(), on_failure.clone()))
}

fn start_stream(
    default: StreamConfig,
    build: impl Fn(StreamConfig) -> Result<Stream, cpal::Error>,
) -> Result<Stream, String> {
    let low_latency = StreamConfig { buffer_size: BufferSize::Fixed(BUFFER_FRAMES), ..default };
    let stream = build(low_latency).or_else(|_| build(default)).map_err(|cause| cause.to_string())?;
    stream.play().map_err(|cause| cause.to_string())?;
    Ok(stream)
}

fn output<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: StreamConfig,
    fill: OutputCallback,
    on_failure: ErrorCallback,
) -> Result<Stream, cpal::Error> {
    let channels = usize::from(config.channels);
    let mut frames = Vec::new();
    let write = move |samples: &mut [T], info: &cpal::OutputCallbackInfo| {
        let times = info.timestamp();
        frames.resize(samples.len() / channels, [0.0; 2]);
        fill(&mut frames, config.sample_rate, times.playback.saturating_duration_since(times.callback));

        samples.fill(T::EQUILIBRIUM);
        for (speakers, &[left, right]) in samples.chunks_exact_mut(channels).zip(&frames) {
            if let [first, second, ..] = speakers {
                *first = T::from_sample(left);
                *second = T::from_sample(right);
            } else {
                speakers[0] = T::from_sample(0.5 * (left + right));
            }
        }
    };
    device.build_output_stream(config, write, move |error| report(&error, &on_failure), None)
}

fn input<T: SizedSample>(
    device: &cpal::Device,
    config: StreamConfig,
    on_input: InputCallback,
    on_failure: ErrorCallback,
) -> Result<Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let channels = usize::from(config.channels);
    let read = move |samples: &[T], _: &cpal::InputCallbackInfo| {
        let stereo = |frame: &[T]| [frame[0], frame[1.min(channels - 1)]].map(f32::from_sample_);
        on_input(samples.chunks_exact(channels).map(stereo).collect(), config.sample_rate);
    };
    device.build_input_stream(config, read, move |error| report(&error, &on_failure), None)
}

fn report(error: &cpal::Error, on_failure: &ErrorCallback) {
    match error.kind() {
        // The stream keeps running after these.
        ErrorKind::Xrun | ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied => {}
        ErrorKind::StreamInvalidated => on_failure(StreamError::Invalidated),
        _ => on_failure(StreamError::Failed(error.to_string())),
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::mpsc::channel;

    use super::*;

    #[test]
    fn an_invalidated_stream_is_told_apart_from_a_missing_device() {
        let (sender, errors) = channel();
        let on_failure: ErrorCallback = Arc::new(move |error| sender.send(error).unwrap());
        for kind in [ErrorKind::Xrun, ErrorKind::StreamInvalidated, ErrorKind::DeviceNotAvailable] {
            report(&kind.into(), &on_failure);
        }
        let reported = Vec::from_iter(errors.try_iter());
        assert!(matches!(reported[..], [StreamError::Invalidated, StreamError::Failed(_)]), "{reported:?}");
    }
}
