//! Arithmetic on infinities raises the invalid exception, which a host may trap.

/// While it lives, no floating-point exception is trapped. Afterwards the thread's traps and flags are as they were.
#[must_use]
pub struct Untrapped(Option<State>);

impl Untrapped {
    #[inline(always)]
    pub fn when(is_needed: bool) -> Self {
        Self(is_needed.then(State::hold))
    }
}

impl Drop for Untrapped {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.as_ref().inspect(|state| state.install());
    }
}

#[cfg(not(target_arch = "x86_64"))]
use super::FloatEnvironment as State;

/// The vector unit's control and status register. The C library also saves the x87 unit's, which takes far longer.
#[cfg(target_arch = "x86_64")]
struct State(u32);

#[cfg(target_arch = "x86_64")]
impl State {
    #[cold]
    #[inline(never)]
    fn hold() -> Self {
        const ALL_MASKS: u32 = 0x1f80;
        let mut bits = 0u32;
        // SAFETY: it writes those four bytes.
        unsafe { std::arch::asm!("stmxcsr [{}]", in(reg) &raw mut bits, options(nostack, preserves_flags)) };
        Self(bits | ALL_MASKS).install();
        Self(bits)
    }

    #[cold]
    #[inline(never)]
    fn install(&self) {
        // SAFETY: the bits are the thread's own, but for masks, which change no result.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &raw const self.0, options(nostack)) };
    }
}
