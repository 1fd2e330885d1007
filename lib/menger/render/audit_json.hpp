#pragma once

#include <string>

#include "menger/graph/audit_report.hpp"

namespace menger {

/// One line, with the fields that docs/audit.md lists.
std::string audit_json(const AuditReport& report);

}  // namespace menger
