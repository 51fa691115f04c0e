#include <dlfcn.h>

#include <memory>
#include <mutex>
#include <set>
#include <tuple>

#include "core/registry.hpp"
#include "refrain/refrain.hpp"

namespace refrain {
namespace {

class SharedLibrary {
 public:
  explicit SharedLibrary(const std::string& path)
      // Without a slash dlopen would search the system's directories, not the working one.
      : handle_(dlopen((path.find('/') == std::string::npos ? "./" + path : path).c_str(),
                       RTLD_NOW | RTLD_LOCAL)) {
    if (!handle_) throw Error(ErrorCode::unsupported, dlerror());
  }

  template <typename Function>
  Function* find(const char* name) const {
    auto* const symbol = dlsym(handle_.get(), name);
    if (symbol == nullptr) throw Error(ErrorCode::unsupported, "it is a library, but not a refrain plugin");
    return reinterpret_cast<Function*>(symbol);
  }

  /// Modules point into the library, so it stays for good.
  void keep() { std::ignore = handle_.release(); }

 private:
  struct Close {
    void operator()(void* handle) const { dlclose(handle); }
  };
  std::unique_ptr<void, Close> handle_;
};

}  // namespace

void load_plugin(const std::string& path) {
  using Entries = std::vector<ModuleEntry>;
  static std::mutex mutex;
  static std::set<const Entries*> loaded;
  const std::scoped_lock lock(mutex);
  try {
    SharedLibrary library(path);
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
    library.keep();
  } catch (const Error& error) {
    throw Error(ErrorCode::unsupported, "cannot load the plugin " + path + ": " + error.what());
  }
}

}  // namespace refrain
