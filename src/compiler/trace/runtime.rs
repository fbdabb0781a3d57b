//! Links a runtime, which is written in WGSL, into the module that is being traced.

use std::collections::HashMap;

use naga::{
    AddressSpace, Block, Constant, Expression, Function, GlobalVariable, Handle, Module, ResourceBinding, Span,
    Statement, Type, TypeInner,
};

use crate::compiler::shader::{Dimension, Doc, Resource, ResourceKind, child_blocks};

/// The runtime's uniform. `shaders/engine/trace/common.wgsl` explains the fields.
#[derive(Clone, Copy, Default)]
pub struct TraceRequest {
    pub pixel: glam::UVec2,
    pub selector: u32,
    pub draw: u32,
    pub first_word: u32,
}

impl TraceRequest {
    /// OpenGL rounds a block up to a whole vec4.
    pub fn words(self) -> Vec<u32> {
        vec![self.pixel.x, self.pixel.y, self.selector, self.draw, self.first_word, 0, 0, 0]
    }
}

/// The runtime's functions, by their names.
pub struct Runtime(HashMap<String, Handle<Function>>);

impl Runtime {
    pub fn function(&self, name: &str) -> Handle<Function> {
        self.0[name]
    }
}

/// The new handle of each copied item, by the index of its old handle.
#[derive(Default)]
struct HandleMap {
    types: Vec<Handle<Type>>,
    constant_expressions: Vec<Handle<Expression>>,
    constants: Vec<Handle<Constant>>,
    globals: Vec<Handle<GlobalVariable>>,
    functions: Vec<Handle<Function>>,
}

/// The name of the resource for one of a runtime's variables.
pub fn resource_name(variable: &str) -> String {
    format!("{variable}_shaderscope")
}

/// Adds a runtime to `module`, and its bindings to `resources` in the order of their declarations.
pub fn import(module: &mut Module, source: &str, resources: &mut Vec<Resource>) -> Result<Runtime, String> {
    let mut runtime = naga::front::wgsl::parse_str(source).map_err(|error| error.to_string())?;
    let mut handles = HandleMap::default();
    handles.copy_types(&runtime, module);
    handles.copy_constants(&runtime, module);
    for (_, variable) in runtime.global_variables.iter() {
        let ty = handles.types[variable.ty.index()];
        let copy = GlobalVariable { ty, binding: bind(&runtime, variable, resources), ..variable.clone() };
        handles.globals.push(module.global_variables.append(copy, Span::UNDEFINED));
    }

    // naga requires callees to come before their callers, so the shader's functions move to the end.
    let mut shader_functions = module.functions.take();
    let mut by_name = HashMap::new();
    for (_, mut function, _) in runtime.functions.drain() {
        handles.remap_function(&mut function);
        let name = function.name.clone().unwrap_or_default();
        let handle = module.functions.append(function, Span::UNDEFINED);
        handles.functions.push(handle);
        by_name.insert(name, handle);
    }
    let mut moved = Vec::new();
    for (_, mut function, span) in shader_functions.drain() {
        remap_calls(&mut function, &moved);
        moved.push(module.functions.append(function, span));
    }
    for entry in &mut module.entry_points {
        remap_calls(&mut entry.function, &moved);
    }
    Ok(Runtime(by_name))
}

fn bind(runtime: &Module, variable: &GlobalVariable, resources: &mut Vec<Resource>) -> Option<ResourceBinding> {
    let kind = match variable.space {
        AddressSpace::Uniform => {
            let size = runtime.types[variable.ty].inner.size(runtime.to_ctx()).next_multiple_of(16);
            ResourceKind::Uniform { size: size as usize, fields: Vec::new() }
        }
        AddressSpace::Handle => ResourceKind::Texture(Dimension::Flat),
        AddressSpace::Storage { .. } => ResourceKind::Log,
        _ => return None,
    };
    let binding = resources.len() as u32;
    resources.push(Resource { name: resource_name(variable.name.as_deref()?), kind, doc: Doc::default() });
    Some(ResourceBinding { group: 0, binding })
}

impl HandleMap {
    fn copy_types(&mut self, runtime: &Module, module: &mut Module) {
        for (_, ty) in runtime.types.iter() {
            let mut copy = ty.clone();
            match &mut copy.inner {
                TypeInner::Array { base, .. } | TypeInner::Pointer { base, .. } => *base = self.types[base.index()],
                TypeInner::Struct { members, .. } => {
                    for member in members {
                        member.ty = self.types[member.ty.index()];
                    }
                }
                _ => {}
            }
            self.types.push(module.types.insert(copy, Span::UNDEFINED));
        }
    }

    fn copy_constants(&mut self, runtime: &Module, module: &mut Module) {
        for (_, expression) in runtime.global_expressions.iter() {
            let mut copy = expression.clone();
            self.remap_expression(&mut copy);
            // These are handles of the module's own arena, unlike those within a function.
            let operands = match &mut copy {
                Expression::Compose { components, .. } => components.as_mut_slice(),
                Expression::Splat { value, .. } => std::slice::from_mut(value),
                _ => &mut [],
            };
            for operand in operands {
                *operand = self.constant_expressions[operand.index()];
            }
            self.constant_expressions.push(module.global_expressions.append(copy, Span::UNDEFINED));
        }
        for (_, constant) in runtime.constants.iter() {
            let ty = self.types[constant.ty.index()];
            let init = self.constant_expressions[constant.init.index()];
            self.constants.push(module.constants.append(Constant { ty, init, ..constant.clone() }, Span::UNDEFINED));
        }
    }

    fn remap_function(&self, function: &mut Function) {
        let arguments = function.arguments.iter_mut().map(|argument| &mut argument.ty);
        let locals = function.local_variables.iter_mut().map(|(_, local)| &mut local.ty);
        let result = function.result.as_mut().map(|result| &mut result.ty);
        for ty in arguments.chain(locals).chain(result) {
            *ty = self.types[ty.index()];
        }
        for (_, expression) in function.expressions.iter_mut() {
            self.remap_expression(expression);
        }
        remap_calls(function, &self.functions);
    }

    fn remap_expression(&self, expression: &mut Expression) {
        match expression {
            Expression::ZeroValue(ty) | Expression::Compose { ty, .. } | Expression::AtomicResult { ty, .. } => {
                *ty = self.types[ty.index()];
            }
            Expression::Constant(constant) => *constant = self.constants[constant.index()],
            Expression::GlobalVariable(variable) => *variable = self.globals[variable.index()],
            _ => {}
        }
    }
}

pub fn remap_calls(function: &mut Function, new_handles: &[Handle<Function>]) {
    for (_, expression) in function.expressions.iter_mut() {
        if let Expression::CallResult(callee) = expression {
            *callee = new_handles[callee.index()];
        }
    }
    remap_calls_in(&mut function.body, new_handles);
}

fn remap_calls_in(block: &mut Block, new_handles: &[Handle<Function>]) {
    for statement in block.iter_mut() {
        if let Statement::Call { function, .. } = statement {
            *function = new_handles[function.index()];
        }
        for inner in child_blocks(statement) {
            remap_calls_in(inner, new_handles);
        }
    }
}
