#pragma once

// Library types to and from the messages of audit.proto, in the manner of convert.hpp.

#include "menger/graph/audit_report.hpp"

namespace menger::v1 {
class AuditReport;
class AuditRequest;
}  // namespace menger::v1

namespace menger {

void to_proto(const AuditOptions& options, v1::AuditRequest& message);
void to_proto(const AuditReport& report, v1::AuditReport& message);

AuditOptions from_proto(const v1::AuditRequest& message);
AuditReport from_proto(const v1::AuditReport& message);

}  // namespace menger
