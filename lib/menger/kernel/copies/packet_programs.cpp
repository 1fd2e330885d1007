#include "menger/kernel/copies/packet_programs.hpp"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <fmt/core.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "menger/graph/error.hpp"
#include "menger/graph/invariant.hpp"
#include "menger/kernel/netlink.hpp"

namespace menger {
namespace {

/// Older kernels cut off the end, where the reason is. Only the pages that are written cost memory.
constexpr std::size_t log_bytes = 16 << 20;

/// It is the last line but for the statistics.
std::string_view reason_in(std::string_view log) {
  log = log.substr(0, log.rfind("processed "));
  log = log.substr(0, log.find_last_not_of('\n') + 1);
  return log.substr(log.rfind('\n') + 1);
}

}  // namespace

int UntypedMap::write(const void* key, const void* value) const {
  return -bpf_map_update_elem(descriptor_, key, value, BPF_ANY);
}

bool UntypedMap::read(const void* key, void* value) const {
  return bpf_map_lookup_elem(descriptor_, key, value) == 0;
}

void UntypedMap::remove(const void* key) const { bpf_map_delete_elem(descriptor_, key); }

PacketPrograms::PacketPrograms(std::string_view object) : object_(nullptr, bpf_object__close) {
  libbpf_set_print(nullptr);
  const std::unique_ptr<char, void (*)(void*)> log(static_cast<char*>(std::calloc(log_bytes, 1)),
                                                   std::free);
  bpf_object_open_opts options;
  std::memset(&options, 0, sizeof options);  // libbpf checks the padding
  options.sz = sizeof options;
  options.kernel_log_buf = log.get();
  options.kernel_log_size = log_bytes;
  object_.reset(bpf_object__open_mem(object.data(), object.size(), &options));
  const int error = object_ ? -bpf_object__load(object_.get()) : errno;
  if (error == 0) return;
  if (const std::string_view reason = reason_in(log ? log.get() : ""); !reason.empty()) {
    throw Error(ErrorKind::not_met,
                fmt::format("the kernel's verifier refuses the packet programs: {}", reason));
  }
  if (error != EPERM) throw kernel_error("load the packet programs", error);
  throw Error(ErrorKind::denied,
              "mengerd lacks CAP_BPF or may not call bpf(2), which duplicating packets takes");
}

int PacketPrograms::program(const char* name) const {
  return bpf_program__fd(bpf_object__find_program_by_name(object_.get(), name));
}

int PacketPrograms::find_map(const char* name, [[maybe_unused]] std::size_t key_bytes,
                             [[maybe_unused]] std::size_t value_bytes) const {
  const bpf_map* found = bpf_object__find_map_by_name(object_.get(), name);
  MENGER_INVARIANT(bpf_map__key_size(found) == key_bytes &&
                   bpf_map__value_size(found) == value_bytes);
  return bpf_map__fd(found);
}

}  // namespace menger
