#include "common/program.hpp"

#include <cerrno>
#include <cstdio>
#include <new>
#include <system_error>

#include "common/manual.hpp"
#include "common/parse_arguments.hpp"
#include "common/standard_error.hpp"
#include "menger/formats/text/safe_text.hpp"
#include "menger/graph/error.hpp"

namespace menger {
namespace {

void (*error_writer)(const std::string&) = [](const std::string& line) {
  std::fputs(line.c_str(), stderr);
};

int exit_status(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::not_met: return exit_not_met;
    case ErrorKind::bad_input:
    case ErrorKind::not_found:
    case ErrorKind::denied: return exit_bad_input;
    case ErrorKind::unavailable:
    case ErrorKind::timed_out:
    case ErrorKind::exhausted:
    case ErrorKind::cancelled: break;
  }
  return exit_unavailable;
}

int report(const Command& program, const char* text, int status) {
  std::fflush(stdout);
  error_writer(program.name() + ": " + printable(text) + "\n");
  return status;
}

void flush_output() {
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    throw Error("cannot write to standard output: " + std::generic_category().message(errno));
  }
}

/// Answers the options with which the build makes the manual page and the completion.
bool describe_itself(const Command& program, std::string_view option) {
  if (option == "--help-man") {
    write_output(manual_page(program));
  } else if (option == "--help-bash") {
    write_output(bash_completion(program));
  } else {
    return false;
  }
  return true;
}

}  // namespace

void set_error_writer(void (*writer)(const std::string& line)) { error_writer = writer; }

int run_program(Command& program, int argc, const char* const* argv) {
  try {
    if (argc == 2 && describe_itself(program, argv[1])) return exit_answered;
    const Command* chosen = parse_arguments(program, argc, argv);
    const int status = chosen == nullptr ? exit_answered : chosen->action()();
    flush_output();
    return status;
  } catch (const Error& error) {
    return report(program, error.what(), exit_status(error.kind()));
  } catch (const std::bad_alloc&) {
    return report(program, "out of memory", exit_status(ErrorKind::exhausted));
  } catch (const std::exception& error) {
    return report(program, error.what(), exit_bad_input);
  }
}

void write_output(std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stdout);
  flush_output();
}

}  // namespace menger
