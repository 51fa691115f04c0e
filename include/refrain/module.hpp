// How a module describes itself. Help, validation, the reference and the tests derive from this.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "refrain/context.hpp"
#include "refrain/error.hpp"

namespace refrain {

/// Each kind has its own names, so `zstd` can be both a compressor and a coder.
enum class Kind { compressor, coder, factorizer, trie };

enum class Direction { encode, decode };

/// A module with its arguments. Its const members may run on several threads at once.
class REFRAIN_API Instance {
 public:
  virtual ~Instance() = default;

  /// The least memory in which it handles `size` unencoded bytes on one thread, without the
  /// buffers that its caller passes in. Work that cannot get this much is refused before it starts.
  [[nodiscard]] virtual std::uint64_t memory(Direction /*direction*/, std::uint64_t /*size*/) const {
    return 0;
  }
};

struct Parameter {
  struct Integer {
    std::uint64_t min, max;
  };
  /// A number of bytes, shown with K, M or G.
  struct Size {
    std::uint64_t min, max;
  };
  struct Real {
    double min, max;
  };
  struct Flag {};
  struct Choice {
    std::vector<std::string> names;
  };
  /// A Kind takes a module of that kind, and Kind::compressor a pipeline.
  using Type = std::variant<Integer, Size, Real, Flag, Choice, Kind>;

  std::string name;
  Type type;
  /// As it would be written in a spec. An archive from before the parameter existed gets it too.
  std::string default_value;
  std::string summary;
};

/// A module's arguments, checked against its parameters and completed with the defaults.
class REFRAIN_API Arguments {
 public:
  virtual ~Arguments() = default;

  /// For an Integer or a Size.
  [[nodiscard]] virtual std::uint64_t integer(std::string_view name) const = 0;
  [[nodiscard]] virtual double real(std::string_view name) const = 0;
  [[nodiscard]] virtual bool flag(std::string_view name) const = 0;
  /// The name of a Choice, or any other argument as it would be written in a spec.
  [[nodiscard]] virtual std::string text(std::string_view name) const = 0;
  /// The format to read: Module::version, unless an older archive is being decoded.
  [[nodiscard]] virtual std::uint32_t version() const = 0;

  /// A Coder, Factorizer or Trie; or a BlockCompressor that runs a pipeline. Decoding never needs
  /// a factorizer or a trie, so those are null when an archive is opened.
  template <typename Interface>
  [[nodiscard]] std::unique_ptr<Interface> module(std::string_view name) const {
    std::unique_ptr<Instance> made = instance(name);
    if (made && dynamic_cast<Interface*>(made.get()) == nullptr) {
      throw Error(ErrorCode::misuse, "the argument '" + std::string(name) + "' has another interface");
    }
    return std::unique_ptr<Interface>(static_cast<Interface*>(made.release()));
  }

 private:
  [[nodiscard]] virtual std::unique_ptr<Instance> instance(std::string_view name) const = 0;
};

/// A Size or Integer parameter that may be halved to fit the memory limit, at some cost in compression.
struct Shrinkable {
  std::string parameter;
  std::uint64_t least;
  /// Whether it is halved even in a spec that the user wrote, and not only in a level.
  bool in_any_spec = false;
};

struct Module {
  std::string summary;
  /// Raised when the encoded bytes change meaning. The module must still decode older versions.
  std::uint32_t version = 1;
  std::vector<Parameter> parameters{};
  /// Specs of this module that reach code which its defaults do not. They are shown and tested.
  std::vector<std::string> examples{};
  /// Must be cheap. It throws ErrorCode::misuse for arguments that do not go together.
  std::function<std::unique_ptr<Instance>(const Arguments&)> create;
  std::vector<Shrinkable> shrinkable{};
  /// These two are filled in from REFRAIN_MODULE.
  Kind kind = Kind::compressor;
  std::string name{};
};

/// The usual Module::create: constructs `Type` from the arguments if it takes them.
template <typename Type>
std::unique_ptr<Instance> construct(const Arguments& arguments) {
  if constexpr (std::is_constructible_v<Type, const Arguments&>) {
    return std::make_unique<Type>(arguments);
  } else {
    return std::make_unique<Type>();
  }
}

}  // namespace refrain
