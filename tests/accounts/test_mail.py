from accounts.mail import deliver_waiting, queue_mail
from accounts.models import WaitingMail
from tests.support.mail import SENDER


def test_each_recipient_gets_its_own_mail_and_nothing_is_kept(smtp):
    queue_mail(["a@example.org", "b@example.org", "a@example.org"], "Blöcke", "<b>5 µm</b>\n")
    deliver_waiting()
    assert [message["To"] for message in smtp.messages] == ["a@example.org", "b@example.org"]
    message = smtp.messages[0]
    assert (message["From"], message["Subject"]) == (SENDER, "Blöcke")
    assert message.get_content_type() == "text/plain"
    assert message.get_content().strip() == "<b>5 µm</b>"
    assert not WaitingMail.objects.exists()
