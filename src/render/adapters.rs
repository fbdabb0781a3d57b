//! Lists the adapters, in the order in which to try them.

use std::sync::OnceLock;

use wgpu::{AdapterInfo, Backend, DeviceType};

use crate::base::error::{Error, Result, unknown};

pub const NO_ADAPTER: &str = "no graphics adapter was found. Install a Vulkan, Metal, DirectX 12 or OpenGL driver \
    (on Debian or Ubuntu: sudo apt install mesa-vulkan-drivers libvulkan1, which also works without a GPU), \
    and check WGPU_BACKEND if you have set it";
pub const NAME_VARIABLE: &str = "WGPU_ADAPTER_NAME";
const INTEL: u32 = 0x8086;

static REQUIRED_NAME: OnceLock<String> = OnceLock::new();

/// An adapter's sort key. The fields are its drawbacks, the most serious first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct AdapterRank {
    is_software: bool,
    is_opengl: bool,
    is_other_device_type: bool,
    is_fallback_backend: bool,
}

/// From now on, only adapters with `name` in their name are used.
pub fn require(name: &str) {
    REQUIRED_NAME.get_or_init(|| name.into());
}

pub fn instance(mut descriptor: wgpu::InstanceDescriptor) -> wgpu::Instance {
    // We make no indirect calls. Validating them takes a compute shader, which loses a device on OpenGL 3.3.
    descriptor.flags.remove(wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL);
    wgpu::Instance::new(descriptor)
}

pub fn headless_instance() -> wgpu::Instance {
    instance(wgpu::InstanceDescriptor::new_without_display_handle_from_env())
}

/// The major and minor version of a desktop OpenGL context. Other backends and OpenGL ES have none.
pub fn opengl_version(info: &AdapterInfo) -> Option<(u32, u32)> {
    if info.backend != Backend::Gl {
        return None;
    }
    let version = info.driver_info.split_whitespace().next()?;
    let mut numbers = version.split('.');
    let major = numbers.next()?.parse().ok()?;
    let minor = numbers.next()?.parse().ok()?;
    Some((major, minor))
}

pub fn name(adapter: &wgpu::Adapter) -> String {
    let info = adapter.get_info();
    format!("{} on {:?}", info.name, info.backend)
}

/// The program's version and the adapters' details, for a bug report.
pub fn report<'a>(adapters: impl IntoIterator<Item = &'a wgpu::Adapter>) -> String {
    use std::env::consts::{ARCH, OS};

    let mut text = format!("shaderscope {} on {OS} {ARCH}", env!("CARGO_PKG_VERSION"));
    for adapter in adapters {
        let AdapterInfo { device_type, vendor, device, driver, driver_info, .. } = adapter.get_info();
        let side = adapter.limits().max_texture_dimension_2d;
        text += &format!("\n{}\n  ", name(adapter));
        text +=
            &format!("{device_type:?} {vendor:04x}:{device:04x}, driver {driver} {driver_info}, textures up to {side}");
    }
    text
}

/// The adapters to try, the best first. The list is never empty.
pub fn candidates(instance: &wgpu::Instance, surface: Option<&wgpu::Surface<'_>>) -> Result<Vec<wgpu::Adapter>> {
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    if let Some(surface) = surface {
        adapters.retain(|adapter| adapter.is_surface_supported(surface));
    }
    if adapters.is_empty() {
        return Err(Error::Failed(NO_ADAPTER.into()));
    }

    let saves_power = wgpu::PowerPreference::from_env() == Some(wgpu::PowerPreference::LowPower);
    adapters.sort_by_cached_key(|adapter| {
        let info = adapter.get_info();
        rank(info.device_type, info.backend, info.vendor, saves_power)
    });

    let required = REQUIRED_NAME.get().cloned().or_else(|| std::env::var(NAME_VARIABLE).ok()).unwrap_or_default();
    let all_names: Vec<String> = adapters.iter().map(name).collect();
    adapters.retain(|adapter| name(adapter).to_lowercase().contains(&required.to_lowercase()));
    if adapters.is_empty() {
        return Err(Error::Failed(format!(
            "--adapter or {NAME_VARIABLE}: {}",
            unknown("adapter", &required, all_names)
        )));
    }
    Ok(adapters)
}

fn rank(kind: DeviceType, backend: Backend, vendor: u32, saves_power: bool) -> AdapterRank {
    let preferred_kind = if saves_power { DeviceType::IntegratedGpu } else { DeviceType::DiscreteGpu };
    // Vulkan compiles what DirectX's old compiler rejects, but opening it crashes Intel's older drivers on Windows.
    let fallback_backend = if vendor == INTEL { Backend::Vulkan } else { Backend::Dx12 };
    AdapterRank {
        is_software: kind == DeviceType::Cpu,
        is_opengl: backend == Backend::Gl,
        is_other_device_type: kind != preferred_kind,
        is_fallback_backend: backend == fallback_backend,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hardware_comes_first_and_intel_starts_on_dx12() {
        let in_order = [
            (DeviceType::DiscreteGpu, Backend::Vulkan, 0x10de),
            (DeviceType::DiscreteGpu, Backend::Dx12, 0x10de),
            (DeviceType::IntegratedGpu, Backend::Dx12, INTEL),
            (DeviceType::IntegratedGpu, Backend::Vulkan, INTEL),
            (DeviceType::Other, Backend::Gl, INTEL),
            (DeviceType::Cpu, Backend::Vulkan, 0),
            (DeviceType::Cpu, Backend::Gl, 0),
        ];
        let ranks = in_order.map(|(kind, backend, vendor)| rank(kind, backend, vendor, false));
        assert!(ranks.is_sorted_by(|a, b| a < b));
    }
}
