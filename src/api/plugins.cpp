#include <dlfcn.h>

#include <mutex>
#include <set>

#include "pipeline/registry.hpp"
#include "refrain/refrain.hpp"

namespace refrain {
namespace {

// It is never unloaded, not even if it is refused: modules point into it, and so may an exception.
class SharedLibrary {
 public:
  explicit SharedLibrary(const std::string& path)
      // Without a slash dlopen would search the system's directories, not the working one.
      : handle_(dlopen((path.find('/') == std::string::npos ? "./" + path : path).c_str(),
                       RTLD_NOW | RTLD_LOCAL)) {
    if (handle_ == nullptr) throw Error(ErrorCode::unsupported, dlerror());
  }

  template <typename Function>
  Function* find(const char* name) const {
    auto* const symbol = dlsym(handle_, name);
    if (symbol == nullptr) throw Error(ErrorCode::unsupported, "it is a library, but not a refrain plugin");
    return reinterpret_cast<Function*>(symbol);
  }

 private:
  void* handle_;
};

[[noreturn]] void refuse_plugin(const std::string& path, const std::string& cause) {
  throw Error(ErrorCode::unsupported, "cannot load the plugin " + path + ": " + cause);
}

}  // namespace

void load_plugin(const std::string& path) {
  using Entries = std::vector<ModuleEntry>;
  static std::mutex mutex;
  static std::set<const Entries*> loaded;
  const std::scoped_lock lock(mutex);
  try {
    const SharedLibrary library(path);
    if (const uint32_t found = library.find<uint32_t()>("refrain_plugin_interface")();
        found != plugin_interface_version) {
      throw Error(ErrorCode::unsupported,
                  "it was built for plugin interface " + std::to_string(found) + ", but this refrain has " +
                      std::to_string(plugin_interface_version) + "; rebuild it against these headers");
    }
    const Entries* const entries = library.find<const Entries*()>("refrain_plugin_entries")();
    if (loaded.contains(entries)) return;
    if (entries->empty()) throw Error(ErrorCode::unsupported, "it holds no module");
    Registry::instance().add(*entries);
    loaded.insert(entries);
  } catch (const std::exception& error) {
    refuse_plugin(path, error.what());
  } catch (...) {
    refuse_plugin(path, "describing its modules threw something that is no std::exception");
  }
}

}  // namespace refrain
