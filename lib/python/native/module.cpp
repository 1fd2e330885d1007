// menger._native, which only the package itself calls. _native.pyi has its signatures.

#include "menger/graph/error.hpp"
#include "messages.hpp"
#include "queries.hpp"
#include "report.hpp"
#include "results.hpp"
#include "unlocked.hpp"

namespace menger::python {
namespace {

const char* class_for(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::bad_input: return "InputError";
    case ErrorKind::not_found: return "NotFoundError";
    case ErrorKind::not_met: return "InfeasibleError";
    case ErrorKind::unavailable: return "UnavailableError";
    case ErrorKind::timed_out: return "DeadlineError";
    case ErrorKind::exhausted: return "LimitError";
    case ErrorKind::denied: return "DeniedError";
    case ErrorKind::cancelled: break;
  }
  return "Error";
}

void translate(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const Error& error) {
    if (PyErr_Occurred() != nullptr) return;  // what a signal handler raised, and the cause of this
    // A file's name need not be UTF-8.
    const py::object text = py::bytes(error.what()).attr("decode")("utf-8", "backslashreplace");
    PyErr_SetObject(py::module_::import("menger.errors").attr(class_for(error.kind())).ptr(),
                    text.ptr());
  }
}

}  // namespace

PYBIND11_MODULE(_native, module) {
  module.attr("version") = MENGER_VERSION;
  py::register_local_exception_translator(translate);
  import_results();
  py::module_::import("atexit").attr("register")(py::cpp_function(Visit::end_all));
  py::class_<Network> network(module, "Network");
  bind_networks(module, network);
  bind_queries(network);
  bind_reports(module);
  bind_messages(module);
}

}  // namespace menger::python
