//! The module's imports and exports, for `web/src/engine/worker.ts`.
//!
//! Invariant: no pointer comes in. The host writes into a buffer that this module owns, and only
//! reads what it is lent.

// Naming a symbol counts as unsafe.
#![allow(unsafe_code)]

use std::alloc::System;
use std::cell::{Cell, RefCell};
use std::ptr::NonNull;
use std::time::Duration;

use cap::Cap;
use serde_json::{Value, json};
use sigmastar_base::Host;

/// A module's memory never shrinks, so its size would not show what a stopped query gave back.
#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, usize::MAX);

thread_local! {
    static REQUEST: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    /// The `&mut dyn FnMut()` of the `on_new_stack` that is waiting for the host to call `resume`.
    static WORK: Cell<Option<NonNull<()>>> = const { Cell::new(None) };
}

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn milliseconds() -> f64;
    safe fn receive(json: *const u8, len: usize);
    /// Calls `resume` on a new stack, and returns only if that does.
    safe fn switch_stack();
    /// The last thing that `resume` does. Its caller sees no return until the request is over.
    safe fn resumed();
}

/// Room for a request of `len` bytes.
#[unsafe(no_mangle)]
extern "C" fn reserve(len: usize) -> *mut u8 {
    REQUEST.set(vec![0; len]);
    REQUEST.with_borrow_mut(Vec::as_mut_ptr)
}

/// Answers the request that has been written there.
#[unsafe(no_mangle)]
extern "C" fn run() {
    let clock = || Duration::from_secs_f64(milliseconds() / 1000.0);
    Host { clock, memory: || ALLOCATOR.allocated(), on_new_stack }.install();
    std::panic::set_hook(Box::new(|panic| fail(panic.to_string())));
    if let Err(error) = crate::answer(&REQUEST.take()) {
        fail(format!("the request cannot be read: {error}"));
    }
}

fn on_new_stack(mut work: &mut dyn FnMut()) {
    WORK.set(Some(NonNull::from(&mut work).cast()));
    switch_stack();
    WORK.set(None);
}

#[unsafe(no_mangle)]
extern "C" fn resume() {
    if let Some(work) = WORK.take() {
        // SAFETY: `WORK` is set only while the frame that it points into waits in `switch_stack`,
        // and taking it leaves no other user. An instance that fails there is not used again.
        unsafe { work.cast::<&mut dyn FnMut()>().as_mut()() };
        resumed();
    }
}

/// Beyond `bytes` an allocation fails, which ends the module.
pub fn cap_memory(bytes: usize) {
    // That fails only if more is in use already, and then the cap before it stays.
    _ = ALLOCATOR.set_limit(bytes);
}

fn fail(message: String) {
    emit(json!({ "kind": "failure", "message": message }));
}

pub fn emit(event: Value) {
    let text = event.to_string();
    receive(text.as_ptr(), text.len());
}
