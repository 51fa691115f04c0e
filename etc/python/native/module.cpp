// refrain._native, on which the package's Python code builds. refrain/_native.pyi describes it.
#include <set>

#include "endpoints.hpp"
#include "io/spool.hpp"
#include "io/streams.hpp"
#include "runtime/units.hpp"

namespace refrain::python {
namespace {

// How long Ctrl-C may go unnoticed.
constexpr std::chrono::milliseconds signal_interval{50};
// Asking the system in each call would slow down small writes.
pid_t this_process = getpid();

// It may quote a path or an archive, which need not be UTF-8.
py::object to_message(const std::string& text) { return py::bytes(text).attr("decode")("utf-8", "replace"); }

template <typename Value>
std::optional<Value> setting(const py::object& settings, const char* name) {
  return settings.attr(name).cast<std::optional<Value>>();
}

/// Runs the library on another thread, while the caller's thread waits without the interpreter's lock,
/// answers signals and calls file objects.
class Task {
 public:
  Task(const py::object& settings, const py::object& source)
      : has_level_(!settings.attr("level").is_none()),
        reference_(make_source(settings.attr("reference"), relay_)),
        source_(make_source(source, relay_)) {
    options_ = relay_.cancellable({.level = setting<int>(settings, "level").value_or(default_level),
                                   .spec = setting<py::str>(settings, "spec").value_or(""),
                                   .threads = setting<unsigned>(settings, "threads").value_or(0),
                                   .memory = setting<uint64_t>(settings, "memory").value_or(0),
                                   .reference = reference_.get(),
                                   .max_output = setting<uint64_t>(settings, "max_output"),
                                   .inflate = setting<bool>(settings, "inflate"),
                                   .recovery = setting<double>(settings, "recovery"),
                                   .warn = std::bind_front(&Task::warn, this)});
  }

  ~Task() {
    const Unlocked unlocked;
    relay_.cancel();
  }

  /// The child of a fork has none of the threads, so it can neither use nor destroy a task.
  struct Deleter {
    void operator()(Task* task) const {
      if (task->process_ == this_process) delete task;
    }
  };

  /// Makes a method refuse calls from the child of a fork, and calls within a call.
  template <typename Result, typename... Arguments>
  static auto guarded(Result (Task::*method)(Arguments...)) {
    return [method](Task& task, Arguments... arguments) {
      if (task.process_ != this_process)
        throw Error(ErrorCode::misuse, "a stream cannot be used on both sides of a fork");
      if (std::exchange(task.in_call_, true))
        throw Error(ErrorCode::misuse,
                    "the stream is already in use, perhaps by the code that a signal interrupted");
      const struct Leave {
        bool& in_call;
        ~Leave() { in_call = false; }
      } leave{task.in_call_};
      return (task.*method)(arguments...);
    };
  }

  py::bytes compress() {
    Slice in(source());
    Spool out(unlimited);
    run([&] { refrain::compress(in, out, options_); });
    return BytesSink::copy_of(out);
  }

  py::bytes decompress() {
    Slice in(source());
    const auto decode_to = [&](Sink& out) { run([&] { refrain::decompress(in, out, options_); }); };
    std::optional<uint64_t> known_size;
    try {
      known_size = size();
    } catch (const Error& error) {
      // Reading in order needs no list of the members, and says better what is wrong.
      if (error.code() == ErrorCode::output_limit) throw;
    }
    reader_.reset();
    if (!known_size) {
      Spool out(unlimited);
      decode_to(out);
      return BytesSink::copy_of(out);
    }
    BytesSink out(*known_size);
    decode_to(out);
    return out.take();
  }

  py::tuple factorize() {
    Slice in(source());
    PhraseArrays out;
    run([&] { refrain::factorize(in, out, options_); });
    return py::make_tuple(static_cast<int>(out.scheme), std::move(out.positions), std::move(out.lengths),
                          std::move(out.sources), std::move(out.symbols));
  }

  uint64_t size() {
    uint64_t size = 0;
    run([&] { size = reader().size(); });
    if (const uint64_t limit = options_.max_output.value_or(unlimited); size > limit) {
      throw Error(ErrorCode::output_limit,
                  "the output would be larger than max_output, " + readable_size(limit));
    }
    return size;
  }

  size_t read_at(uint64_t offset, py::handle room) {
    const View out(room, PyBUF_WRITABLE);
    size_t count = 0;
    run([&] { count = reader().read(offset, out.bytes()); });
    return count;
  }

  void start_compressing(const Access& sink) {
    if (!sink_) sink_ = make_sink(sink, relay_);
    start([this] { refrain::compress(relay_, *sink_, options_); });
  }

  void start_appending(py::handle name) {
    start([this, path = to_path(name)] {
      append(path, relay_, options_, {.same_spec = !has_level_ && options_.spec.empty()});
    });
  }

  void start_decompressing() {
    start([this] {
      if (!source_) return relay_.decompress_pushed(options_);
      Slice in(*source_);
      refrain::decompress(in, relay_, options_);
    });
  }

  std::tuple<size_t, size_t, int> exchange(py::handle data, py::handle room, bool last) {
    const View in(data);
    const View out(room, PyBUF_WRITABLE);
    const auto [state, left] = wait({.in = in.bytes(), .out = out.bytes(), .last = last});
    return {in.bytes().size() - left.in.size(), out.bytes().size() - left.out.size(),
            static_cast<int>(state)};
  }

  [[nodiscard]] bool has_failed() const { return has_failed_; }

  void close() {
    {
      const Unlocked unlocked;
      relay_.cancel();
      reader_.reset();
    }
    sink_.reset();
    source_.reset();
    reference_.reset();
  }

 private:
  RandomSource& source() {
    if (!source_) throw Error(ErrorCode::misuse, "the task has no source");
    return *source_;
  }

  Reader& reader() { return reader_ ? *reader_ : reader_.emplace(source(), options_); }

  // Sizing an archive and decoding it can both find the same thing to say.
  void warn(const std::string& text) {
    if (!warnings_.insert(text).second) return;
    Unlocked::ask(relay_, [&] {
      call(py::module_::import("warnings").attr("warn"), to_message(text), py::handle(PyExc_RuntimeWarning),
           2);
    });
  }

  // A signal's exception leaves the work running, so that a stream can still be finished.
  std::pair<Relay::State, Relay::Buffers> wait(Relay::Buffers buffers = {}) {
    while (true) {
      try {
        const Unlocked unlocked;
        const Relay::State state = relay_.exchange(buffers, signal_interval);
        if (state != Relay::State::working) return {state, buffers};
      } catch (...) {
        has_failed_ = true;
        throw;
      }
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    }
  }

  void run(const std::function<void()>& work) {
    if (is_stream_) throw Error(ErrorCode::misuse, "the task is a stream");
    if (!relay_.try_start(work)) {
      const Unlocked unlocked;
      return work();
    }
    try {
      wait();
    } catch (const py::error_already_set&) {
      // The work refers to the frames that are about to be left.
      const Unlocked unlocked;
      relay_.cancel();
      throw;
    }
  }

  void start(std::function<void()> work) {
    if (std::exchange(is_stream_, true)) throw Error(ErrorCode::misuse, "the stream has been started");
    relay_.start(std::move(work));
    // Up to the first read or write, so that wrong options are reported here.
    wait();
  }

  pid_t process_ = this_process;
  bool in_call_ = false;
  bool is_stream_ = false;
  bool has_failed_ = false;
  bool has_level_;
  Relay relay_;
  Options options_;
  std::set<std::string> warnings_;
  std::unique_ptr<RandomSource> reference_;
  std::unique_ptr<RandomSource> source_;
  std::unique_ptr<Sink> sink_;
  std::optional<Reader> reader_;
};

void translate(std::exception_ptr thrown) {
  const auto raise = [](const py::object& error) { PyErr_SetObject(py::type::of(error).ptr(), error.ptr()); };
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const SystemError& error) {
    raise(py::handle(PyExc_OSError)(error.number(), to_message(error.what())));
  } catch (const Error& error) {
    const py::object type = py::module_::import("refrain._errors").attr("RefrainError");
    raise(call(type, to_message(error.what()), static_cast<int>(error.code())));
  }
}

}  // namespace

PYBIND11_MODULE(_native, native) {
  if (pthread_atfork(nullptr, nullptr, [] { this_process = getpid(); }) != 0) throw std::bad_alloc();
  py::register_local_exception_translator(translate);
  native.attr("version") = version();
  native.def("load_plugin", [](py::handle path) { load_plugin(to_path(path)); });

  py::class_<Buffer>(native, "Array", py::buffer_protocol(), py::module_local())
      .def_buffer([](Buffer& array) {
        // Even an empty array needs an address.
        array.reserve(sizeof(uint64_t));
        return py::buffer_info(array.bytes().data(), std::ssize(array));
      });

  py::class_<Task, std::unique_ptr<Task, Task::Deleter>>(native, "Task")
      .def(py::init<const py::object&, const py::object&>())
      .def("compress", Task::guarded(&Task::compress))
      .def("decompress", Task::guarded(&Task::decompress))
      .def("factorize", Task::guarded(&Task::factorize))
      .def("size", Task::guarded(&Task::size))
      .def("read_at", Task::guarded(&Task::read_at))
      .def("start_compressing", Task::guarded(&Task::start_compressing))
      .def("start_appending", Task::guarded(&Task::start_appending))
      .def("start_decompressing", Task::guarded(&Task::start_decompressing))
      .def("exchange", Task::guarded(&Task::exchange))
      .def("has_failed", &Task::has_failed)
      .def("close", Task::guarded(&Task::close));
}

}  // namespace refrain::python
