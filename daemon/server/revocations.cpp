#include "server/revocations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "menger/api/pki/trust.hpp"
#include "menger/formats/text/text.hpp"
#include "menger/graph/error.hpp"
#include "server/config_file.hpp"
#include "server/log.hpp"

namespace menger {
namespace {

/// PEM is a third larger than the largest file in DER.
constexpr std::size_t max_copy_bytes = std::size_t{8} << 20U;

/// Those of its lists that the identity heeds. A copy that cannot be used must not keep a good file
/// out, so it counts as none.
std::string read_copy(const std::string& copy, const TlsIdentity& identity) {
  try {
    return to_pem(read_revocation_lists(read_tls_file(copy, max_copy_bytes), list_issuers(identity),
                                        ForeignLists::skip));
  } catch (const Error&) {
    return {};
  }
}

std::optional<std::string> find_lapse(const TlsIdentity& identity) {
  const WallTime end = end_of(lists_of(identity));
  if (end > wall_time()) return std::nullopt;
  return fmt::format("the revocation list has expired: a new one was due at {}", format_utc(end));
}

}  // namespace

std::string revocations_copy(const std::string& config_file) {
  return state_path(config_file, ".revoked");
}

std::optional<std::string> choose_revocations(TlsIdentity& identity, const std::string& file,
                                              const std::string& copy) {
  const std::string in_force = read_copy(copy, identity);
  try {
    identity.revocations = read_revocations(file, identity);
    if (const auto rollback = find_rollback(in_force, identity))
      throw Error(fmt::format("{}: {}", file, *rollback));
  } catch (const Error& error) {
    if (in_force.empty()) throw;
    identity.revocations = in_force;
    return error.what();
  }
  const auto lapse = find_lapse(identity);
  return lapse ? std::optional(fmt::format("{}: {}", file, *lapse)) : std::nullopt;
}

std::optional<std::string> find_rollback(const std::string& in_force, const TlsIdentity& identity) {
  if (in_force.empty() || identity.revocations.empty()) return std::nullopt;
  return find_rollback(read_revocation_lists(in_force, list_issuers(identity), ForeignLists::skip),
                       lists_of(identity));
}

void keep_revocations(const TlsIdentity& identity, const std::string& copy) {
  try {
    if (std::error_code absent; identity.revocations.empty()) {
      std::filesystem::remove(copy, absent);
    } else if (read_copy(copy, identity) != identity.revocations) {
      write_atomically(copy, identity.revocations);
    }
  } catch (const Error& error) {
    write_log(LogLevel::warning,
              fmt::format("{}; so a check or a start cannot tell an older revocation list",
                          error.what()));
  }
}

std::chrono::seconds warn_of_lapse(const TlsIdentity& identity) {
  const std::chrono::seconds day = std::chrono::days(1);
  const auto lapse = find_lapse(identity);
  if (!lapse) return ceil<std::chrono::seconds>(time_until(end_of(lists_of(identity)), day));
  write_log(LogLevel::warning, *lapse + "; it stays in force, but a reload needs a new one");
  return day;
}

}  // namespace menger
