#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

struct bpf_object;

namespace menger {

/// A map of the packet programs, which must outlive it.
class UntypedMap {
 public:
  explicit UntypedMap(int descriptor) : descriptor_(descriptor) {}

 protected:
  int write(const void* key, const void* value) const;
  bool read(const void* key, void* value) const;
  void remove(const void* key) const;

 private:
  int descriptor_;
};

template <typename Key, typename Value>
class PacketMap : private UntypedMap {
 public:
  using UntypedMap::UntypedMap;

  /// A packet meets either the old value or the new. Returns 0 or an errno.
  int set(const Key& key, const Value& value) const { return write(&key, &value); }
  std::optional<Value> get(const Key& key) const {
    Value value{};
    return read(&key, &value) ? std::optional(value) : std::nullopt;
  }
  void erase(const Key& key) const { remove(&key); }
};

/// What the build has made of copies.bpf.c.
std::string_view packet_programs_object();

/// Those of copies.bpf.c, loaded into the kernel. They stay there for as long as this or any filter
/// holds them.
class PacketPrograms {
 public:
  /// Takes tens of milliseconds. Throws Error, with what the process lacks or the verifier's
  /// reason.
  explicit PacketPrograms(std::string_view object = packet_programs_object());

  /// The descriptor of the function with that name.
  int program(const char* name) const;
  template <typename Key, typename Value>
  PacketMap<Key, Value> map(const char* name) const {
    return PacketMap<Key, Value>(find_map(name, sizeof(Key), sizeof(Value)));
  }

 private:
  int find_map(const char* name, std::size_t key_bytes, std::size_t value_bytes) const;

  std::unique_ptr<bpf_object, void (*)(bpf_object*)> object_;
};

}  // namespace menger
