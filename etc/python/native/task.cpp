#include "task.hpp"

#include "endpoints.hpp"
#include "io/spool.hpp"
#include "io/streams.hpp"
#include "phrase_arrays.hpp"
#include "runtime/units.hpp"

namespace refrain::python {
namespace {

// How long Ctrl-C may go unnoticed.
constexpr std::chrono::milliseconds signal_interval{50};

PyObject* argument(PyObject* arguments, Py_ssize_t number) {
  return checked(PyTuple_GetItem(arguments, number));
}

template <typename Convert>
auto setting(PyObject* settings, const char* name, Convert convert) {
  const Object value = owned(PyObject_GetAttrString(settings, name));
  return value.get() == Py_None ? std::nullopt : std::optional(convert(value.get()));
}

int to_int(PyObject* number) { return static_cast<int>(std::min<uint64_t>(to_unsigned(number), INT_MAX)); }

Object from_spool(Spool& spool) {
  Object result = owned(PyBytes_FromStringAndSize(nullptr, static_cast<Py_ssize_t>(spool.size())));
  const MutableBytes room(reinterpret_cast<uint8_t*>(PyBytes_AsString(result.get())), spool.size());
  const Unlocked unlocked;
  prefault(room);
  spool.read_at(0, room);
  return result;
}

}  // namespace

Task::Task(PyObject* arguments) {
  PyObject* const settings = argument(arguments, 0);
  const std::optional<int> level = setting(settings, "level", to_int);
  has_level_ = level.has_value();
  reference_ = make_source(owned(PyObject_GetAttrString(settings, "reference")).get(), relay_);
  options_ = relay_.cancellable(
      {.level = level.value_or(default_level),
       .spec = setting(settings, "spec", to_text).value_or(""),
       .threads = static_cast<unsigned>(setting(settings, "threads", to_int).value_or(0)),
       .memory = setting(settings, "memory", to_unsigned).value_or(0),
       .reference = reference_.get(),
       .max_output = setting(settings, "max_output", to_unsigned),
       .inflate = setting(settings, "inflate", [](PyObject* flag) { return flag == Py_True; }),
       .recovery = setting(settings, "recovery", PyFloat_AsDouble),
       .warn = [this](const std::string& text) { warn(text); }});
  source_ = make_source(argument(arguments, 1), relay_);
}

Task::~Task() {
  const Unlocked unlocked;
  relay_.cancel();
}

Object Task::call(Object (Task::*method)(PyObject*), PyObject* arguments) {
  if (is_inherited()) throw Error(ErrorCode::misuse, "a stream cannot be used on both sides of a fork");
  if (in_call_)
    throw Error(ErrorCode::misuse,
                "the stream is already in use, perhaps by the code that a signal interrupted");
  in_call_ = true;
  try {
    Object result = (this->*method)(arguments);
    in_call_ = false;
    return result;
  } catch (const std::exception&) {
    in_call_ = false;
    throw;
  }
}

RandomSource& Task::source() {
  if (!source_) throw Error(ErrorCode::misuse, "the task has no source");
  return *source_;
}

Reader& Task::reader() { return reader_ ? *reader_ : reader_.emplace(source(), options_); }

uint64_t Task::content_size() {
  const uint64_t size = reader().size();
  if (const uint64_t limit = options_.max_output.value_or(unlimited); size > limit) {
    throw Error(ErrorCode::output_limit,
                "the output would be larger than max_output, " + readable_size(limit));
  }
  return size;
}

// Sizing an archive and decoding it can both find the same thing to say.
void Task::warn(const std::string& text) {
  if (!warnings_.insert(text).second) return;
  relay_.ask([&] {
    const Relocked lock;
    checked(PyErr_WarnFormat(PyExc_RuntimeWarning, 2, "%s", text.c_str()) == 0);
  });
}

// A signal's exception leaves the work running, so that a stream can still be finished.
Relay::State Task::wait(Relay::Buffers& buffers) {
  while (true) {
    try {
      const Unlocked unlocked;
      const Relay::State state = relay_.exchange(buffers, signal_interval);
      if (state != Relay::State::working) return state;
    } catch (const std::exception&) {
      has_failed_ = true;
      throw;
    } catch (...) {
      has_failed_ = true;
      throw std::runtime_error("a plugin threw something that is no std::exception");
    }
    checked(PyErr_CheckSignals() == 0);
  }
}

void Task::run(const std::function<void()>& work) {
  if (is_stream_) throw Error(ErrorCode::misuse, "the task is a stream");
  if (!relay_.try_start(work)) {
    const Unlocked unlocked;
    work();
    return;
  }
  try {
    Relay::Buffers nothing;
    wait(nothing);
  } catch (const Raised&) {
    // The work refers to the frames that are about to be left.
    const Unlocked unlocked;
    relay_.cancel();
    throw;
  }
}

Object Task::compress(PyObject* /*arguments*/) {
  Slice in(source());
  Spool out(unlimited);
  run([&] { refrain::compress(in, out, options_); });
  return from_spool(out);
}

Object Task::decompress(PyObject* /*arguments*/) {
  Slice in(source());
  const auto decode_to = [&](Sink& out) { run([&] { refrain::decompress(in, out, options_); }); };
  std::optional<uint64_t> size;
  try {
    run([&] { size = content_size(); });
  } catch (const Error& error) {
    // Reading in order needs no list of the members, and says better what is wrong.
    if (error.code() == ErrorCode::output_limit) throw;
  }
  reader_.reset();
  if (!size) {
    Spool out(unlimited);
    decode_to(out);
    return from_spool(out);
  }
  BytesSink out(*size);
  decode_to(out);
  return out.take();
}

Object Task::factorize(PyObject* /*arguments*/) {
  Slice in(source());
  PhraseArrays out;
  run([&] { refrain::factorize(in, out, options_); });
  return out.take();
}

Object Task::size(PyObject* /*arguments*/) {
  uint64_t size = 0;
  run([&] { size = content_size(); });
  return owned(PyLong_FromUnsignedLongLong(size));
}

Object Task::read_at(PyObject* arguments) {
  const uint64_t offset = to_unsigned(argument(arguments, 0));
  const View out(argument(arguments, 1), PyBUF_WRITABLE);
  size_t count = 0;
  run([&] { count = reader().read(offset, out.writable_bytes()); });
  return owned(PyLong_FromSize_t(count));
}

Object Task::start(std::function<void()> work) {
  if (std::exchange(is_stream_, true)) throw Error(ErrorCode::misuse, "the stream has been started");
  relay_.start(std::move(work));
  // Up to the first read or write, so that wrong options are reported here.
  Relay::Buffers nothing;
  wait(nothing);
  return none();
}

Object Task::start_compressing(PyObject* arguments) {
  if (!sink_) sink_ = make_sink(argument(arguments, 0), relay_);
  return start([this] { refrain::compress(relay_, *sink_, options_); });
}

Object Task::start_appending(PyObject* arguments) {
  return start([this, path = to_path(argument(arguments, 0))] {
    append(path, relay_, options_, {.same_spec = !has_level_ && options_.spec.empty()});
  });
}

Object Task::start_decompressing(PyObject* /*arguments*/) {
  if (!source_) return start([this] { relay_.decompress_pushed(options_); });
  return start([this] {
    Slice in(*source_);
    refrain::decompress(in, relay_, options_);
  });
}

Object Task::exchange(PyObject* arguments) {
  const View in(argument(arguments, 0));
  const View out(argument(arguments, 1), PyBUF_WRITABLE);
  Relay::Buffers left{
      .in = in.bytes(), .out = out.writable_bytes(), .last = argument(arguments, 2) == Py_True};
  const Relay::State state = wait(left);
  return owned(Py_BuildValue("nni", std::ssize(in.bytes()) - std::ssize(left.in),
                             std::ssize(out.bytes()) - std::ssize(left.out), static_cast<int>(state)));
}

// NOLINTNEXTLINE(readability-make-member-function-const): call() takes one type of method.
Object Task::has_failed(PyObject* /*arguments*/) { return owned(PyBool_FromLong(has_failed_ ? 1 : 0)); }

Object Task::close(PyObject* /*arguments*/) {
  {
    const Unlocked unlocked;
    relay_.cancel();
    reader_.reset();
  }
  sink_.reset();
  source_.reset();
  reference_.reset();
  return none();
}

}  // namespace refrain::python
