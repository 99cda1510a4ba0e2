//! The operations for work on several cores, and for the engines that measure and save it.

mod board;
mod learning;
mod mail;
mod pools;
mod progress;
mod saving;
mod seats;

use crate::machine::Primitive;
use crate::packet::identity;
use crate::value::Value;
use crate::workers::cluster;

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("Worker.count", 0, |vm, _| Ok(Value::count(vm.worker_count()))),
    Primitive::effect("Worker.pick", 0, |vm, _| Ok(Value::count(vm.team().pick()))),
    Primitive::effect("Worker.send", 2, mail::send),
    Primitive::effect("Worker.bind", 2, mail::bind),
    Primitive::effect("Worker.demand", 2, mail::demand),
    Primitive::effect("Worker.trace", 0, mail::trace),
    Primitive::effect("Worker.throw", 2, mail::throw),
    Primitive::pure("Pool.available", 0, |vm, _| Ok(Value::bool(vm.is_main_level()))),
    Primitive::pure("Checkpoint.isKept", 0, |vm, _| Ok(Value::bool(vm.checkpoint_path().is_some()))),
    Primitive::effect("Checkpoint.isPlain", 1, |vm, args| Ok(Value::bool(identity::is_plain(vm, args[0])))),
    Primitive::effect("Checkpoint.begin", 1, saving::begin),
    Primitive::effect("Checkpoint.resume", 2, saving::resume),
    Primitive::effect("Checkpoint.add", 2, saving::add),
    Primitive::effect("Checkpoint.isDue", 1, saving::is_due),
    Primitive::effect("Checkpoint.save", 2, saving::save),
    Primitive::effect("Checkpoint.end", 1, saving::end),
    Primitive::effect("Checkpoint.refuse", 1, saving::refuse),
    Primitive::effect("Pool.open", 4, pools::open),
    Primitive::effect("Pool.tasks", 1, pools::open_tasks),
    Primitive::effect("Pool.news", 1, pools::news),
    Primitive::effect("Pool.cancel", 1, pools::cancel),
    Primitive::effect("Pool.close", 1, pools::close),
    Primitive::effect("Board.ranks", 0, |_, _| Ok(Value::count(cluster::free_helpers()))),
    Primitive::effect("Board.open", 3, board::open),
    Primitive::effect("Board.exchange", 3, board::exchange),
    Primitive::effect("Seat.exchange", 3, board::exchange_at_seat),
    Primitive::effect("Seat.join", 2, seats::join),
    Primitive::effect("Seat.take", 1, seats::take),
    Primitive::effect("Seat.poll", 1, seats::poll),
    Primitive::effect("Seat.bound", 1, seats::bound),
    Primitive::effect("Seat.report", 7, seats::report),
    Primitive::effect("Seat.leave", 2, seats::leave),
    Primitive::pure("Search.size", 1, progress::size),
    Primitive::effect("Search.fingerprint", 2, progress::fingerprint),
    Primitive::store("Search.stopLearning", 0, learning::stop),
    Primitive::store("Search.nogoods", 1, learning::nogoods),
    Primitive::effect("Search.clock", 0, |_, _| Ok(Value::small(progress::clock()))),
    Primitive::effect("Search.progress", 5, progress::show),
    Primitive::effect("Progress.isDue", 1, progress::is_due),
    Primitive::effect("Progress.show", 1, progress::show_text),
    Primitive::effect("Progress.note", 1, progress::note),
    Primitive::effect("Progress.plot", 4, progress::plot),
    Primitive::effect("Progress.endPlot", 2, progress::end_plot),
    Primitive::effect("Search.erase", 0, progress::erase),
    Primitive::effect("Search.summary", 5, progress::summary),
];
