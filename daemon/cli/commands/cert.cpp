#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <optional>
#include <set>

#include "cli/commands/commands.hpp"
#include "cli/support/authority_folder.hpp"
#include "cli/support/read_flags.hpp"
#include "common/program.hpp"
#include "lab/system/descriptor.hpp"
#include "menger/formats/text/safe_text.hpp"
#include "menger/graph/error.hpp"
#include "menger/graph/topology_builder.hpp"

namespace menger {
namespace {

namespace fs = std::filesystem;

constexpr std::uint32_t max_days = 36'500;

struct CertFlags {
  std::string folder = ".";
  std::string name;
  std::string stem;
  std::vector<std::string> hosts;
  std::vector<std::string> files;
  std::uint32_t days = 0;
};

void create_file(const fs::path& path, const std::string& text, mode_t permissions) {
  const std::string attempt = fmt::format("write {}", path.string());
  const lab::Descriptor file(
      ::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, permissions), attempt);
  if (::write(file.number(), text.data(), text.size()) == std::ssize(text) &&
      ::fsync(file.number()) == 0)
    return;
  const int error = errno;
  ::unlink(path.c_str());
  errno = error;
  lab::throw_system_error(attempt);
}

void tell(const std::string& sentence) { write_output(printable(sentence) + '\n'); }

void expect_unused(const fs::path& stem, std::initializer_list<const char*> suffixes) {
  for (const char* suffix : suffixes) {
    if (const std::string path = stem.string() + suffix; is_taken(path))
      throw Error(fmt::format("{} exists, and is never overwritten; move it away first", path));
  }
}

/// Writes STEM.pem and STEM.key, both or neither.
void save(const fs::path& stem, const TlsIdentity& identity) {
  const fs::path certificate = stem.string() + ".pem";
  const fs::path key = stem.string() + ".key";
  create_file(key, identity.key, 0600);
  try {
    create_file(certificate, identity.certificate, 0644);
  } catch (const Error&) {
    ::unlink(key.c_str());
    throw;
  }
  tell(fmt::format("Wrote {} and {}.", certificate.string(), key.string()));
}

void write_list(const AuthorityFolder& folder, std::span<const Certificate> revoked,
                std::uint32_t days) {
  const RevocationList list = folder.revoke(revoked, std::chrono::days(days));
  for (const Certificate& each : revoked) {
    tell(fmt::format("Revoked the certificate of '{}' that ends at {}, serial {}.", holder_of(each),
                     format_utc(end_of(each)), serial_of(each)));
  }
  tell(fmt::format("Wrote {}, which is good until {}.", folder.file("ca.crl").string(),
                   format_utc(list.next_update())));
}

int make_authority(const CertFlags& flags) {
  std::error_code shown_by_the_write;
  fs::create_directories(flags.folder, shown_by_the_write);
  const fs::path stem = (fs::path(flags.folder) / "ca").lexically_normal();
  expect_unused(stem, {".key", ".pem", ".crl", ".issued", ".revoked"});
  const TlsIdentity identity = Authority(std::chrono::days(flags.days)).identity();
  save(stem, identity);
  const AuthorityFolder folder(flags.folder);
  folder.record(identity.certificate);
  write_list(folder, {}, max_days);
  return exit_answered;
}

int issue_certificate(const CertFlags& flags) {
  check_name("name", flags.name);
  if (flags.stem.empty() && flags.name.find('/') != std::string::npos)
    throw Error(fmt::format("'{}' cannot be a file's name; give one with --output", flags.name));
  const AuthorityFolder folder(flags.folder);
  const fs::path stem = flags.stem.empty() ? folder.file(flags.name) : fs::path(flags.stem);
  expect_unused(stem, {".key", ".pem"});
  // A daemon's API listens on loopback unless it is told otherwise.
  std::vector<std::string> hosts{"127.0.0.1", "::1"};
  hosts.insert(hosts.end(), flags.hosts.begin(), flags.hosts.end());
  const std::chrono::days lifetime(flags.days);
  const TlsIdentity identity = folder.authority().issue(flags.name, hosts, lifetime);
  // First, so that none exists which cannot be revoked.
  folder.record(identity.certificate);
  save(stem, identity);
  if (const WallTime end = end_of(folder.authority().certificate()); end < wall_time() + lifetime)
    tell(fmt::format("It ends with its authority, at {}.", format_utc(end)));
  return exit_answered;
}

std::vector<Certificate> issued_to(const AuthorityFolder& folder, const std::string& name) {
  std::vector<Certificate> found = folder.find_issued();
  std::erase_if(found, [&name](const Certificate& each) { return holder_of(each) != name; });
  if (found.empty()) {
    throw Error(ErrorKind::not_found,
                fmt::format("the folder of {} has no certificate that it issued to '{}'; if there "
                            "is one elsewhere, name it with --file",
                            folder.file("ca.pem").string(), name));
  }
  if (!folder.has_full_record()) {
    warn_about(folder.file("ca.pem"),
               fmt::format("it may have issued certificates that its folder no longer has; if '{}' "
                           "has another, revoke that with --file",
                           name));
  }
  return found;
}

Certificate read_issued(const AuthorityFolder& folder, const std::string& file) {
  const CertificateChain chain = read_certificates(read_tls_file(file));
  if (chain.empty()) throw Error(fmt::format("{}: no certificate in PEM form", file));
  const Certificate& certificate = chain.front();
  if (!is_issued_by(certificate, folder.authority().certificate()))
    throw Error(fmt::format("{} was not issued by {}", file, folder.file("ca.pem").string()));
  if (is_issued_by(certificate, certificate))
    throw Error(fmt::format("{} is the authority itself; replace that instead", file));
  return certificate;
}

int revoke_certificates(const CertFlags& flags) {
  if (flags.name.empty() == flags.files.empty()) throw Error("give either a NAME or --file");
  const AuthorityFolder folder(flags.folder);
  std::vector<Certificate> named;
  if (!flags.name.empty()) named = issued_to(folder, flags.name);
  for (const std::string& file : flags.files) named.push_back(read_issued(folder, file));

  const RevocationLists lists = folder.lists();
  std::set<std::string> serials;
  std::erase_if(named, [&](const Certificate& each) {
    return !serials.insert(serial_of(each)).second ||
           std::ranges::any_of(lists, [&each](const auto& list) { return list.revokes(each); });
  });
  if (named.empty()) {
    tell(fmt::format("{} revokes that already.", folder.file("ca.crl").string()));
  } else {
    write_list(folder, named, flags.days);
    tell("Give it to every server as 'tls.crl', and reload them.");
  }
  return exit_answered;
}

int renew_list(const CertFlags& flags) {
  write_list(AuthorityFolder(flags.folder), {}, flags.days);
  return exit_answered;
}

/// Without `days`, it makes a list.
CertFlags& add_cert_flags(Command& command, std::optional<std::uint32_t> days,
                          int (*action)(const CertFlags&)) {
  auto& flags = command.state<CertFlags>();
  flags.days = days.value_or(max_days);
  command.text("--dir DIR", flags.folder, "The folder of ca.pem and ca.key").show_default(".");
  command
      .number("--days N", flags.days,
              days ? "How long the certificate is valid" : "How soon a new list is due", 1,
              max_days)
      .show_default(days ? std::to_string(*days) : "when the authority ends");
  command.on_run([&flags, action] { return action(flags); });
  return flags;
}

}  // namespace

void add_cert_command(Command& program) {
  Command& group = program.subcommand("cert", "Make and revoke a network's certificates");
  add_cert_flags(group.subcommand("init", "Make the authority: ca.pem, ca.key and ca.crl"), 3650,
                 make_authority);

  Command& issue = group.subcommand("issue", "Make NAME.pem and NAME.key, for a node or a client");
  CertFlags& flags = add_cert_flags(issue, 365, issue_certificate);
  issue.text("NAME", flags.name, "The name of the node, controller or operator").require();
  issue.texts("--host HOST", flags.hosts, "An IP address or DNS name by which clients dial it");
  issue.text("--output STEM", flags.stem, "Write STEM.pem and STEM.key instead");

  Command& revoke = group.subcommand("revoke", "Add certificates to the revocation list, ca.crl");
  CertFlags& revoked = add_cert_flags(revoke, std::nullopt, revoke_certificates);
  revoke.text("NAME", revoked.name, "Revoke all that have been issued to this name so far");
  revoke.texts("--file FILE", revoked.files, "Revoke just this certificate instead");

  add_cert_flags(group.subcommand("crl", "Write the revocation list anew, with a new date"),
                 std::nullopt, renew_list);
}

}  // namespace menger
