#pragma once

#include <string>

#include "menger/graph/audit_report.hpp"

namespace menger {

/// For people. Long lists are cut short, and say so.
std::string audit_text(const AuditReport& report);

}  // namespace menger
