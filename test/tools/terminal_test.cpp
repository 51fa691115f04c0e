#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>

#include <array>
#include <csignal>

#include "support/deflate_streams.hpp"
#include "tools/sample.hpp"

namespace refrain::test {
namespace {

// A pseudo-terminal of the test's own.
class Terminal {
 public:
  explicit Terminal(unsigned short columns = 80)
      : master_(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC), "a pty") {
    REQUIRE(unlockpt(master_.descriptor()) == 0);
    const winsize size{.ws_row = 24, .ws_col = columns, .ws_xpixel = 0, .ws_ypixel = 0};
    ioctl(master_.descriptor(), TIOCSWINSZ, &size);
    slave_.emplace(File::open(ptsname(master_.descriptor()), O_RDWR, "a pty"));
  }

  [[nodiscard]] int descriptor() const { return slave_ ? slave_->descriptor() : -1; }

  // All that has been written to it so far.
  const std::string& screen() {
    std::array<uint8_t, 4096> piece{};
    for (pollfd ready{master_.descriptor(), POLLIN, 0}; poll(&ready, 1, 0) > 0;) {
      screen_ += text_of(std::span(piece).first(master_.read(piece)));
    }
    return screen_;
  }
  bool shows(std::string_view words) {
    return eventually([&] { return contains(screen(), words); });
  }

 private:
  File master_;
  std::optional<File> slave_;
  std::string screen_;
};

}  // namespace

TEST_CASE_METHOD(Sample, "a low level names --inflate on a terminal if the input is deflate",
                 "[cli][inflate]") {
  write("packed", gzipped(wordy_text(400000, 1), {.level = 1}));
  write("noise", random_text(100000, 1));
  const auto hints = [&](const std::string& words) {
    Terminal terminal;
    CHECK(start("refrain -c " + words + " 2>&3 >/dev/null; echo ended >&3", {}, terminal.descriptor())
              .finish());
    CHECK(terminal.shows("ended"));
    return contains(terminal.screen(), "--inflate");
  };
  CHECK(hints("packed"));
  for (const std::string words :
       {"-q packed", "-6 packed", "--no-inflate packed", "--inflate packed", "noise"}) {
    CHECK(!hints(words));
  }
  CHECK(run({"-c", "packed"}));
}

TEST_CASE_METHOD(Sample, "archives go to or from a terminal only with -f", "[cli]") {
  Terminal terminal;
  const auto on_terminal = [&](const std::string& script) {
    return start(script, {}, terminal.descriptor()).finish();
  };
  for (const std::string words :
       {"-c data >&3", "<&3 >&3", "data -o /dev/fd/3", "-d <&3", "-t <&3", "info <&3", "extract <&3"}) {
    CHECK_FAILS(on_terminal("refrain " + words), 1, "a terminal");
  }
  CHECK(terminal.screen().empty());
  CHECK(on_terminal("echo words | refrain | refrain -d >&3"));
  CHECK(terminal.shows("words"));
  CHECK(on_terminal("echo words | refrain -f >&3"));
  CHECK(terminal.shows("RFN"));
}

TEST_CASE_METHOD(Sample, "short work gets one line on a terminal, and none with -q", "[cli]") {
  Terminal terminal;
  CHECK(start("refrain -q data -o quiet 2>&3; refrain data 2>&3", {}, terminal.descriptor()).finish());
  CHECK(terminal.shows("ratio"));
  CHECK(terminal.screen().starts_with("data -> data.rfn: "));
}

TEST_CASE_METHOD(Scratch, "long work gets a progress bar that fits the terminal and is erased", "[cli]") {
  const std::string name = std::string(100, 'n') + ".rfn";
  write(name, compress(random_text(8 * MiB, 1), {.spec = "zstd(1,64K)"}));
  REQUIRE(shell("mkfifo wide narrow"));
  // All three wait: two for a reader of their output, and one for input.
  Terminal wide(90);
  Terminal narrow(30);
  Terminal unknown_size;
  Process interrupted = start("exec refrain -dc \"$1\" 1<>wide 2>&3", {name}, wide.descriptor());
  const Process cramped = start("exec refrain -dc \"$1\" 1<>narrow 2>&3", {name}, narrow.descriptor());
  Process finished = start("exec refrain 2>&3", {}, unknown_size.descriptor());

  const auto first_line = [](Terminal& terminal) {
    REQUIRE(terminal.shows("\033[K"));
    return terminal.screen().substr(1, terminal.screen().find('\033') - 1);
  };
  CHECK_THAT(first_line(wide),
             Catch::Matches(R"(\.\.\.n+\.rfn \[#*-+\] +\d+% +[\d.]+ .iB +[\d.]+ .iB/s +\d+:\d\d left)"));
  CHECK(first_line(wide).size() < 90);
  CHECK(first_line(narrow).size() < 30);
  CHECK_THAT(first_line(unknown_size),
             Catch::Matches(R"(compress standard input +0 B +0 B/s +0:\d\d spent)"));

  interrupted.signal(SIGINT);
  CHECK(interrupted.finish().status == 128 + SIGINT);
  CHECK(wide.shows("\r\033[K"));
  CHECK(finished.finish());
  CHECK(unknown_size.shows("\r\033[K"));
}

TEST_CASE_METHOD(Scratch, "a costly memory limit is named only on a terminal, on a line of its own",
                 "[cli]") {
  const Text plain = random_text(5 * MiB, 1);
  CHECK(run({"--memory", "42M"}, plain));
  Terminal terminal;
  Process process = start("exec refrain --memory 42M --progress 2>&3", {}, terminal.descriptor());
  REQUIRE(terminal.shows("\033[K"));
  process.feed(plain);
  CHECK(process.finish());
  CHECK(terminal.shows("\r\033[Krefrain: standard input: the memory limit has probably"));
}

}  // namespace refrain::test
