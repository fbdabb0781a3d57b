//! Which adapters there are, and in what order to try them.

use std::sync::OnceLock;

use wgpu::{AdapterInfo, Backend, DeviceType};

use crate::error::{Error, Result, unknown};

pub const NO_ADAPTER: &str = "no graphics adapter was found. Install a Vulkan, Metal, DirectX 12 or OpenGL driver \
    (on Debian or Ubuntu: sudo apt install mesa-vulkan-drivers libvulkan1, which also works without a GPU), \
    and check WGPU_BACKEND if you have set it";
pub const NAME_VARIABLE: &str = "WGPU_ADAPTER_NAME";
const INTEL: u32 = 0x8086;

static REQUIRED: OnceLock<String> = OnceLock::new();

/// From now on, only adapters with this in their name are used.
pub fn require(name: &str) {
    REQUIRED.get_or_init(|| name.into());
}

pub fn headless_instance() -> wgpu::Instance {
    wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env())
}

pub fn name(info: &AdapterInfo) -> String {
    format!("{} on {:?}", info.name, info.backend)
}

/// For a bug report.
pub fn report<'a>(adapters: impl IntoIterator<Item = &'a wgpu::Adapter>) -> String {
    let program =
        format!("shaderscope {} on {} {}", env!("CARGO_PKG_VERSION"), std::env::consts::OS, std::env::consts::ARCH);
    adapters.into_iter().fold(program, |text, adapter| text + "\n" + &details(adapter))
}

fn details(adapter: &wgpu::Adapter) -> String {
    let (info, side) = (adapter.get_info(), adapter.limits().max_texture_dimension_2d);
    let AdapterInfo { device_type, vendor, device, driver, driver_info, .. } = &info;
    format!(
        "{}\n  {device_type:?} {vendor:04x}:{device:04x}, driver {driver} {driver_info}, textures up to {side}",
        name(&info)
    )
}

/// Best first. Never empty.
pub fn candidates(instance: &wgpu::Instance, surface: Option<&wgpu::Surface<'_>>) -> Result<Vec<wgpu::Adapter>> {
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| surface.is_none_or(|surface| adapter.is_surface_supported(surface)));
    let saves_power = wgpu::PowerPreference::from_env() == Some(wgpu::PowerPreference::LowPower);
    adapters.sort_by_cached_key(|adapter| {
        let info = adapter.get_info();
        rank(info.device_type, info.backend, info.vendor, saves_power)
    });
    let names: Vec<String> = adapters.iter().map(|adapter| name(&adapter.get_info())).collect();
    let required = REQUIRED.get().cloned().or_else(|| std::env::var(NAME_VARIABLE).ok()).unwrap_or_default();
    adapters.retain(|adapter| name(&adapter.get_info()).to_lowercase().contains(&required.to_lowercase()));
    match (adapters.is_empty(), names.is_empty()) {
        (_, true) => Err(Error::Failed(NO_ADAPTER.into())),
        (true, _) => {
            Err(Error::Failed(format!("--adapter or {NAME_VARIABLE}: {}", unknown("adapter", &required, names))))
        }
        _ => Ok(adapters),
    }
}

fn rank(kind: DeviceType, backend: Backend, vendor: u32, saves_power: bool) -> (bool, bool, bool, bool) {
    let preferred = if saves_power { DeviceType::IntegratedGpu } else { DeviceType::DiscreteGpu };
    // Vulkan compiles what DirectX's old compiler refuses, but opening it crashes Intel's older drivers on Windows.
    let second_choice = if vendor == INTEL { Backend::Vulkan } else { Backend::Dx12 };
    (kind == DeviceType::Cpu, backend == Backend::Gl, kind != preferred, backend == second_choice)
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
        assert!(in_order.map(|(kind, backend, vendor)| rank(kind, backend, vendor, false)).is_sorted_by(|a, b| a < b));
    }
}
