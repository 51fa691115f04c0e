#include <fcntl.h>
#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>

#include "arguments/dispatch.hpp"
#include "reports/messages.hpp"

namespace {

// A file that is opened later must not become a standard stream that the parent left closed: messages
// would end up in an archive. The stand-in has the wrong direction, so using it still fails.
bool occupy_standard_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) >= 0) continue;
    if (open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY) != stream) return false;
  }
  return true;
}

// glibc reserves 64 MiB for the heap of each thread, and `ulimit -v` counts that although it is never
// touched.
void save_address_space() {
#ifdef M_ARENA_MAX
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) mallopt(M_ARENA_MAX, 1);
#endif
}

}  // namespace

int main(int count, char** arguments) {
  if (count < 1 || !occupy_standard_streams()) return refrain::cli::exit_failure;
  // Passing `ulimit -f` is then a write error like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  save_address_space();
  std::vector<std::string> words(arguments + 1, arguments + count);
  const std::string_view program = arguments[0];
  if (program.substr(program.rfind('/') + 1) == "refraincat")
    words.insert(words.begin(), {"decompress", "-cf"});
  return refrain::cli::dispatch(std::move(words));
}
