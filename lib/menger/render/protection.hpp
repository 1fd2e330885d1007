#pragma once

#include <string>

#include "menger/protection/protection.hpp"

namespace menger {

std::string protection_text(const ProtectionStatus& status);
std::string protection_text(const ProtectionEvent& event);

// One object on one line. An event's has a status's fields, and its own.
std::string protection_json(const ProtectionStatus& status);
std::string protection_json(const ProtectionEvent& event);

}  // namespace menger
