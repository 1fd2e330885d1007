#include "cli/commands/commands.hpp"
#include "cli/support/constraint_flags.hpp"
#include "cli/support/disjoint_flag.hpp"
#include "cli/support/format_flag.hpp"
#include "cli/support/where.hpp"
#include "common/program.hpp"
#include "lab/compose/compose_driver.hpp"
#include "menger/formats/text/safe_text.hpp"
#include "menger/protocols/task.hpp"
#include "menger/render/protection.hpp"

namespace menger {
namespace {

struct ProtectFlags {
  WhereFlags where;
  Protection protection;
  OutputFormat format = OutputFormat::text;
};

ProtectFlags& add_ends(Command& command) {
  auto& flags = command.state<ProtectFlags>();
  command.text("--from NODE", flags.protection.from,
               "The end that keeps it up (default for a lone daemon: its own node)");
  command.text("--to NODE", flags.protection.to, "The other end").require();
  add_server_flags(command, flags.where);
  return flags;
}

ProtectionClient source_daemon(const Command& command, const ProtectFlags& flags) {
  if (flags.protection.from.empty() && !asks_lone_daemon(flags.where))
    throw Error("name the source with --from");
  const Where where(command, flags.where);
  where.check_node(flags.protection.to);
  where.check_names(flags.protection.constraints);
  check_exclusions({flags.protection.from, {flags.protection.to}}, flags.protection.constraints);
  if (where.lab() != nullptr && flags.protection.policy == Policy::duplicate)
    lab::expect_copies(*where.lab());
  return where.protections_of(flags.protection.from);
}

}  // namespace

void add_protect_command(Command& program) {
  Command& command =
      program.subcommand("protect", "Route traffic between two nodes over disjoint paths");
  ProtectFlags& flags = add_ends(command);
  add_disjoint_flag(command, flags.protection.disjoint, Disjoint::srlg,
                    "What two paths may not share");
  command.number("--count K", flags.protection.count,
                 "Keep K paths (default: all there are; to duplicate, 2)", 1, max_protected_paths);
  command.choice("--policy", flags.protection.policy,
                 "Use the cheapest path, share flows among all, or copy each packet onto all");
  add_constraint_flags(command, flags.protection.constraints);
  add_format_flag(command, flags.format);
  command.on_run([&command, &flags] {
    const ProtectionStatus status =
        source_daemon(command, flags).protect(flags.protection, flags.where.timeout);
    write_output(flags.format == OutputFormat::json ? protection_json(status)
                                                    : protection_text(status));
    return exit_answered;
  });
}

void add_unprotect_command(Command& program) {
  Command& command = program.subcommand("unprotect", "Remove a protection and its routes");
  ProtectFlags& flags = add_ends(command);
  command.on_run([&command, &flags] {
    source_daemon(command, flags)
        .unprotect(flags.protection.from, flags.protection.to, flags.where.timeout);
    write_output("Removed the protection to " + printable(flags.protection.to) + ".\n");
    return exit_answered;
  });
}

}  // namespace menger
