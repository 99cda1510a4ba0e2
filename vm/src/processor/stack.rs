//! Moving frames between the stack and the heap.
//!
//! Only the running thread's newest frames are on the stack. The others are in a chain of short,
//! immutable segments, and come back a segment at a time. So a waiting thread is as small as its
//! live registers, clones share their threads, a continuation costs only the frames made since the
//! last one, and the collector never sees a stack.
//!
//! The word below a frame is the address of the call that it returns to, whose cell says how far
//! down the caller's frame is. The first frame on the stack returns to `Stub::Underflow`.
#![allow(unsafe_code)]

use super::Processor;
use super::registers::{Cell, Core};
use crate::code::{Address, Moment, Stub};
use crate::heap::{Kind, Object};
use crate::value::Value;
use thread_field::{BELOW, CONTEXT, LINK, PLACE, WORDS};

/// The fields of a `Thread`, and of a `Segment`. The saved words follow them.
pub(crate) mod thread_field {
    /// The next waiter on the same variable. In a segment: the words in it and below it.
    pub const LINK: usize = 0;
    /// Its age, or its state under `tell`. Unused in a segment.
    pub const CONTEXT: usize = 1;
    /// The address of its instruction, and the offset of its last frame.
    pub(super) const PLACE: usize = 2;
    pub(super) const BELOW: usize = 3;
    pub(super) const WORDS: usize = 4;
}

/// A segment takes frames until it has this many words.
const SEGMENT_WORDS: usize = 96;

/// The newest part is shorter, since a thread that waits often copies it every time.
const NEWEST_WORDS: usize = 24;

/// A frame that starts a segment.
#[derive(Clone, Copy)]
pub(super) struct Boundary {
    start: *mut Value,
    end: *mut Value,
    /// The segment's last frame.
    fp: *mut Value,
    address: Address,
}

fn place(address: Address, offset: usize) -> Value {
    Value::count((address as usize) << 24 | offset)
}

fn unplace(place: Value) -> (Address, usize) {
    ((place.as_count() >> 24) as Address, place.as_count() & 0xff_ffff)
}

/// The call that the frame returns to, and the caller's frame.
#[inline]
fn caller_of(fp: *const Value) -> (*const Cell, *mut Value) {
    // SAFETY: every frame but the first of a segment has a return address below it.
    unsafe {
        let call = ((*fp.sub(1)).0 - 1) as *const Cell;
        (call, fp.sub((*call).b.into()).cast_mut())
    }
}

/// The instruction that each frame of a saved thread is at, innermost first.
pub(crate) fn saved_addresses(core: &Core, saved: Value) -> impl Iterator<Item = Address> {
    segments(saved).flat_map(|segment| core.addresses_in(segment))
}

fn segments(first: Value) -> impl Iterator<Item = Object> {
    std::iter::successors(first.as_object(), |segment| segment.get(BELOW).as_object())
}

impl Core {
    fn bottom(&self) -> *mut Value {
        self.stack.start.wrapping_add(1).cast()
    }

    fn addresses_from(
        &self,
        top: Address,
        fp: *const Value,
        start: *const Value,
    ) -> impl Iterator<Item = Address> {
        let frames = std::iter::successors(Some((top, fp)), move |&(_, fp)| {
            (fp != start).then(|| caller_of(fp)).map(|(call, fp)| (self.address_of(call), fp.cast_const()))
        });
        frames.map(|(address, _)| address)
    }

    fn addresses_in(&self, segment: Object) -> impl Iterator<Item = Address> {
        let (address, offset) = unplace(segment.get(PLACE));
        let start = (segment.address() as *const Value).wrapping_add(1 + WORDS);
        self.addresses_from(address, start.wrapping_add(offset), start)
    }

    /// The instruction that each frame of the running thread is at, innermost first.
    pub fn addresses(&self) -> impl Iterator<Item = Address> {
        self.addresses_from(self.address(), self.fp, self.bottom()).chain(saved_addresses(self, self.below))
    }

    /// Whether some frame of the running thread has a handler, as `has_handler` decides. Segments
    /// note in their tags that they and those below have none, so that deep threads are walked once.
    pub fn is_under_handler(&self, has_handler: impl Fn(Address) -> bool) -> bool {
        const CLEAR: u32 = 1;
        let unchecked = || segments(self.below).take_while(|segment| segment.tag() != CLEAR);
        let saved = unchecked().flat_map(|segment| self.addresses_in(segment));
        let found = self.addresses_from(self.address(), self.fp, self.bottom()).chain(saved).any(has_handler);
        if !found {
            unchecked().for_each(|segment| segment.set_tag(CLEAR));
        }
        found
    }

    /// How many words lie below the current frame, on the stack or off it.
    #[inline]
    pub fn depth(&self) -> usize {
        let below = self.below.as_object().map_or(0, |segment| segment.get(LINK).as_count());
        below + (self.fp as usize - self.bottom() as usize) / 8
    }

    pub fn is_stack_full(&self) -> bool {
        self.fp > self.stack_limit
    }

    /// Starts a frame at `base` for the current `Call`.
    pub fn push_frame(&mut self, base: u16) {
        self.set(base - 1, Value(self.pc as u64 | 1));
        self.fp = self.fp.wrapping_add(base.into());
    }

    /// Drops the current frame, and goes to the instruction that made it. False if there is none.
    #[inline]
    pub fn pop_frame(&mut self) -> bool {
        if self.fp != self.bottom() {
            (self.pc, self.fp) = caller_of(self.fp);
            return true;
        }
        self.below.as_object().map(|segment| self.restore(segment)).is_some()
    }

    /// Gives the current `Call` or `Primitive` its result.
    #[inline]
    pub fn complete(&mut self, result: Value) {
        self.set(self.cell().a, result);
        self.advance();
    }

    /// Makes a thread or a segment the stack's content.
    #[inline]
    pub fn restore(&mut self, saved: Object) {
        let (address, offset) = unplace(saved.get(PLACE));
        // SAFETY: the words are copied at once.
        let words = &unsafe { saved.words() }[WORDS..];
        // SAFETY: a segment is one frame longer than `SEGMENT_WORDS` at most, so it fits.
        unsafe { self.bottom().cast::<u64>().copy_from_nonoverlapping(words.as_ptr(), words.len()) };
        (self.pc, self.fp, self.below) =
            (self.cell_at(address), self.bottom().wrapping_add(offset), saved.get(BELOW));
    }
}

impl Processor {
    pub(crate) fn prepare_stack(&mut self) {
        let underflow = self.core.entry_word(self.program.stub(Stub::Underflow));
        // SAFETY: the stack's first word is below its first frame, and nothing else writes it.
        unsafe { *self.core.stack.start = underflow.0 };
    }

    /// A thread that will run a stub on these arguments.
    pub(crate) fn new_thread(&mut self, stub: Stub, context: Value, args: &[Value]) -> Object {
        let thread = self.heap.allocate_blank(Kind::Thread, 0, WORDS + 1 + args.len());
        let start = [Value::EMPTY, context, place(self.program.stub(stub), 0), Value::EMPTY, Value::EMPTY];
        start.iter().chain(args).enumerate().for_each(|(index, &field)| thread.init(index, field));
        thread
    }

    /// A copy of a thread that was saved at a `Primitive`, to go on after it with this result.
    pub(crate) fn with_result(&mut self, thread: Object, result: Value) -> Object {
        let (address, offset) = unplace(thread.get(PLACE));
        // SAFETY: the address is that of a loaded instruction.
        let slot = WORDS + offset + usize::from(unsafe { (*self.core.cell_at(address)).a });
        let copy = self.heap.allocate_blank(Kind::Thread, 0, thread.len().max(slot + 1));
        // SAFETY: the copy is at least as long.
        unsafe {
            (copy.address() as *mut u64)
                .add(1)
                .copy_from_nonoverlapping(thread.words().as_ptr(), thread.len())
        };
        (thread.len()..slot).for_each(|index| copy.init(index, Value::EMPTY));
        copy.init(PLACE, place(address + 1, offset));
        copy.init(slot, result);
        copy
    }

    /// Saves the running thread, to go on before its current instruction. The stack is then stale.
    #[inline]
    pub(crate) fn capture(&mut self, context: Value) -> Object {
        self.save(Kind::Thread, context, Moment::Before)
    }

    /// Makes the current `Primitive` a call of `function`, whose result becomes its own.
    pub(crate) fn call_from_primitive(&mut self, function: Value, argument: Value) {
        self.core.below = self.save(Kind::Segment, Value::EMPTY, Moment::During).value();
        self.core.fp = self.core.bottom();
        self.core.set(1, function);
        self.core.set(2, argument);
        self.core.jump(self.program.stub(Stub::Apply));
    }

    /// Clears the frame's dead registers, and gives the number that it needs.
    #[inline]
    fn clear_dead(&mut self, fp: *mut Value, size: Option<usize>, address: Address, moment: Moment) -> usize {
        let live = self.program.live(address, moment);
        debug_assert!(size.is_none_or(|size| live.bound() <= size), "a call overwrites a live register");
        let size = size.unwrap_or(live.bound());
        // SAFETY: the registers are within their frame.
        live.for_each_absent(size, |register| unsafe { *fp.add(register) = Value::EMPTY });
        size
    }

    fn save(&mut self, kind: Kind, context: Value, moment: Moment) -> Object {
        let (mut fp, address) = (self.core.fp, self.core.address());
        let size = self.clear_dead(fp, None, address, moment);
        // One word more for a call, so that its callee is strictly deeper.
        let end = fp.wrapping_add(size + moment as usize);
        self.core.set(size as u16, Value::EMPTY);
        let mut part = Boundary { start: fp, end, fp, address };
        while fp != self.core.bottom() {
            let (call, caller) = caller_of(fp);
            let address = self.core.address_of(call);
            self.clear_dead(caller, Some((fp as usize - caller as usize) / 8 - 1), address, Moment::During);
            let room = if part.end == end { NEWEST_WORDS } else { SEGMENT_WORDS };
            if part.end as usize - caller as usize > 8 * room {
                self.core.frames.push(part);
                part = Boundary { start: caller, end: fp, fp: caller, address };
            }
            (fp, part.start) = (caller, caller);
        }
        let mut below = self.core.below;
        while let Some(above) = self.core.frames.pop() {
            below = self.save_part(Kind::Segment, Value::EMPTY, part, below).value();
            part = above;
        }
        self.core.below = Value::EMPTY;
        self.save_part(kind, context, part, below)
    }

    #[inline]
    fn save_part(&mut self, kind: Kind, context: Value, part: Boundary, below: Value) -> Object {
        let len = (part.end as usize - part.start as usize) / 8;
        let saved = self.heap.allocate_blank(kind, 0, WORDS + len);
        let depth = || below.as_object().map_or(0, |segment| segment.get(LINK).as_count()) + len;
        saved.init(LINK, if kind == Kind::Segment { Value::count(depth()) } else { Value::EMPTY });
        saved.init(CONTEXT, context);
        saved.init(PLACE, place(part.address, (part.fp as usize - part.start as usize) / 8));
        saved.init(BELOW, below);
        // SAFETY: the object has room for the words after its fields.
        unsafe { (saved.address() as *mut Value).add(1 + WORDS).copy_from_nonoverlapping(part.start, len) };
        saved
    }
}
