// The parts of text.hpp that touch the file system.

#include <dirent.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <memory>
#include <system_error>

#include "menger/formats/text/text.hpp"

namespace menger {
namespace {

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

struct CloseFolder {
  void operator()(DIR* folder) const { ::closedir(folder); }
};
using Folder = std::unique_ptr<DIR, CloseFolder>;

Error file_error(std::string_view name, std::string_view action, int code) {
  return error_at(name, 0,
                  fmt::format("cannot {}: {}", action, std::generic_category().message(code)));
}

std::string read_bytes(std::FILE* file, std::string_view name, std::size_t max_bytes) {
  const auto check_size = [&](std::size_t bytes) {
    if (bytes <= max_bytes) return;
    throw error_at(name, 0, fmt::format("is larger than the limit of {} bytes", max_bytes));
  };
  std::string bytes;
  struct stat status {};
  if (::fstat(::fileno(file), &status) == 0 && S_ISREG(status.st_mode)) {
    check_size(status.st_size);
    bytes.reserve(status.st_size);
  }
  std::array<char, 16384> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file)) {
    check_size(bytes.size() + count);
    bytes.append(block.data(), count);
  }
  if (std::ferror(file) != 0) throw file_error(name, "read", errno);
  return bytes;
}

bool write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = ::write(descriptor, text.data(), text.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) text.remove_prefix(count);
  }
  return true;
}

}  // namespace

TextFile read_text(const std::string& path, std::size_t max_bytes, const std::string& code_page) {
  if (path == "-") {
    const std::string name = "standard input";
    return decode_text(name, read_bytes(stdin, name, max_bytes), code_page);
  }
  const File file(std::fopen(path.c_str(), "rbe"));
  if (!file) throw file_error(path, "read", errno);
  return decode_text(path, read_bytes(file.get(), path, max_bytes), code_page);
}

void write_atomically(const std::filesystem::path& path, std::string_view text,
                      std::filesystem::perms permissions) {
  const Folder folder(::opendir((path.parent_path() / ".").c_str()));
  if (!folder) throw file_error(path.string(), "write", errno);
  std::string draft = (path.parent_path() / ".menger-XXXXXX").string();
  const int descriptor = ::mkstemp(draft.data());
  if (descriptor < 0) throw file_error(path.string(), "write", errno);
  const bool written = ::fchmod(descriptor, static_cast<mode_t>(permissions)) == 0 &&
                       write_all(descriptor, text) && ::fdatasync(descriptor) == 0 &&
                       std::rename(draft.c_str(), path.c_str()) == 0;
  const int code = errno;
  ::close(descriptor);
  if (!written) {
    ::unlink(draft.c_str());
    throw file_error(path.string(), "write", code);
  }
  // The new name outlasts a power cut only now. EINVAL is from a file system with nothing to sync.
  if (::fsync(::dirfd(folder.get())) != 0 && errno != EINVAL)
    throw file_error(path.string(), "sync its folder", errno);
}

}  // namespace menger
