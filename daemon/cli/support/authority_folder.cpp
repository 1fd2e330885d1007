#include "cli/support/authority_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <iterator>
#include <map>

#include "menger/formats/text/text.hpp"
#include "menger/graph/error.hpp"

namespace menger {
namespace {

/// Some 100,000 certificates.
constexpr std::size_t max_record_bytes = std::size_t{64} << 20U;
/// A larger file is not searched for certificates.
constexpr std::uintmax_t max_searched_bytes = std::uintmax_t{1} << 20U;

TlsIdentity read_authority(const std::filesystem::path& certificate,
                           const std::filesystem::path& key) {
  if (std::error_code hidden; !std::filesystem::exists(certificate, hidden) && !hidden) {
    throw Error(
        ErrorKind::not_found,
        fmt::format("there is no {}; run 'menger cert init' first, or name its folder with --dir",
                    certificate.string()));
  }
  return read_tls_identity(certificate, certificate, key);
}

}  // namespace

bool is_taken(const std::filesystem::path& path) {
  std::error_code hidden;
  return std::filesystem::exists(std::filesystem::symlink_status(path, hidden));
}

AuthorityFolder::AuthorityFolder(const std::filesystem::path& folder)
    : folder_(folder),
      authority_(read_authority(file("ca.pem"), file("ca.key"))),
      lock_(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC), "open " + folder.string()) {
  if (::flock(lock_.number(), LOCK_EX) != 0) lab::throw_system_error("lock " + folder.string());
}

std::filesystem::path AuthorityFolder::file(std::string_view name) const {
  return (folder_ / name).lexically_normal();
}

std::string AuthorityFolder::read_record() const {
  const std::filesystem::path path = file("ca.issued");
  return is_taken(path) ? read_tls_file(path, max_record_bytes) : "";
}

void AuthorityFolder::record(const std::string& certificate) const {
  std::string text = read_record();
  if (!text.empty() && !text.ends_with('\n')) text += '\n';
  write_atomically(file("ca.issued"), text + certificate);
}

bool AuthorityFolder::has_full_record() const {
  return read_record().find(to_pem(authority_.certificate())) != std::string::npos;
}

std::vector<Certificate> AuthorityFolder::find_issued() const {
  std::map<std::string, Certificate> by_serial;
  // Returns whether all of them could be read.
  const auto search = [&](std::string_view text) {
    bool is_whole = true;
    for (const std::string_view block : pem_blocks(text, "CERTIFICATE")) {
      const std::vector<Certificate> found = read_certificates(block);
      is_whole = is_whole && !found.empty();
      if (!found.empty() && is_issued_by(found.front(), authority_.certificate()))
        by_serial.emplace(serial_of(found.front()), found.front());
    }
    return is_whole;
  };
  if (!search(read_record())) {
    throw Error(
        fmt::format("{} is damaged, so a certificate might be missed; restore it, or name "
                    "each certificate with --file",
                    file("ca.issued").string()));
  }
  for (const auto& entry : std::filesystem::directory_iterator(folder_)) {
    const std::filesystem::path& path = entry.path();
    std::error_code skipped;
    if (path.filename() != "ca.issued" && path.extension() != ".key" &&
        entry.is_regular_file(skipped) && entry.file_size(skipped) <= max_searched_bytes &&
        ::access(path.c_str(), R_OK) == 0)
      search(read_tls_file(path));
  }
  std::vector<Certificate> issued;
  for (const auto& [serial, certificate] : by_serial) {
    if (!is_issued_by(certificate, certificate)) issued.push_back(certificate);
  }
  return issued;
}

RevocationLists AuthorityFolder::read_lists(std::string_view name) const {
  const std::filesystem::path path = file(name);
  if (!is_taken(path)) return {};
  return read_revocation_lists(read_revocations(path, authority_.identity()),
                               {&authority_.certificate(), 1});
}

RevocationList AuthorityFolder::revoke(std::span<const Certificate> certificates,
                                       std::chrono::days lifetime) const {
  RevocationLists earlier = lists();
  std::ranges::move(read_lists("ca.revoked"), std::back_inserter(earlier));
  RevocationList list = authority_.revoke(earlier, certificates, lifetime);
  for (const char* name : {"ca.revoked", "ca.crl"})
    write_atomically(file(name), to_pem(RevocationLists{list}));
  return list;
}

}  // namespace menger
