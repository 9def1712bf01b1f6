"""One comparison at each stage of its life, with marked values in every laboratory's data.

Marked numbers are 60 or more, so that no time of day can look like one.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.tokens import tokens_of
from comparisons import invitations
from comparisons.circulation.delays import delay
from comparisons.models import Contact
from comparisons.people import laboratories
from comparisons.people.reviewers import REVIEWERS
from editions import issuing
from editions.documents.text import REPORT_TEXT
from editions.drafts import answers, proposals
from evaluation import stored_json
from evaluation.importing import uploads as tables
from evaluation.jobs import runner
from evaluation.models import Evaluation
from institutes.copies import renew_copies
from metrology.outcome_parts.diagnosis import Diagnosis
from participants import drafts
from participants.certificates.choices import FormChoices
from participants.certificates.filling import fill_form
from participants.certificates.models import Certificate
from participants.certificates.uploads import upload_certificate
from participants.data_sheets import uploads as sheets
from participants.models import Submission
from participants.queries import actions as queries
from participants.submissions import submit
from tests.confidentiality import afterwards
from tests.confidentiality import attached as attachments
from tests.confidentiality.claimed import state_cmcs
from tests.confidentiality.decided import speak_of_cmcs
from tests.data_sheets.filling import Desk, attached
from tests.support.cast import Person, Scene
from tests.support.certificates import certificate, quantity, real

STAGES = ("planning", "sealed", "measuring", "evaluating", "draft-a", "draft-b", "final", "public")
MEASURAND = "65 HRC"
DIGITS = {"P": "61", "A": "64", "B": "67"}
IMPORTED = "83.47"
LATE = "67.59"  # B's agreed change after Draft A, which only a later draft shows
OTHERS = {"W": "withdrawn", "K": "co-pilot"}  # laboratories, with their contacts


def since(stage, until=None):
    return STAGES[STAGES.index(stage) : STAGES.index(until) + 1 if until else None]


@dataclass(frozen=True)
class Mark:
    text: str
    readers: Callable  # takes the stage, and gives those who may find it then
    sure: Callable  # those who must, or the search is blind
    personal: bool = False  # its reader has it as a person, and so a co-pilot has not

    def is_for(self, who, stage):
        readers = self.readers(stage)
        if who == "reviewer" and stage in since("draft-b"):
            readers = readers | self.readers("public")
        return self._is_among(readers, who, stage)

    def must_be_found_by(self, who, stage):
        return self._is_among(self.sure(stage), who, stage)

    def _is_among(self, people, who, stage):
        """`people` need not name a co-pilot, nor everyone who is meant by "anyone"."""
        if who in people or "anyone" in people:
            return True
        if who != "co-pilot" or self.personal:
            return False
        return {"A", "B"} <= people or ("P" in people and stage in since("evaluating"))


def finish(jobs):
    for job in runner.waiting(jobs):
        runner.run(jobs, job.pk)


def hardness_file(value, name="Hardness"):
    content = certificate(quantity(name, real(value, "|HRC", "0.4")))
    return SimpleUploadedFile(f"{name}.xml", content)


def only(*people):
    return lambda stage: set(people)


def until_withdrawn(stage):
    return {"P", "A", "B", "withdrawn"} if stage == "planning" else {"P", "A", "B"}


def blind(lab):
    return lambda stage: {lab} if stage == "sealed" else {lab, "P"}


def issued(lab, by="draft-a", in_final=True):
    def readers(stage):
        if stage == "public" and in_final:
            return {"P", "A", "B", "outsider", "former", "anyone"}
        return {"P", "A", "B"} if stage in since(by) else blind(lab)(stage)

    return readers


class World(Scene):
    """P pilots, A and B take part, and C's contact has not answered its invitation.

    W submits and withdraws. K is the co-pilot, and is sealed until the measurements are closed.
    """

    def __init__(self, cast):
        super().__init__(cast, blocks=[MEASURAND])
        self.stage, self.marks = STAGES[0], []
        self.editions, self.proposal, self.query = [], None, None
        self.people = {"P": cast.pilot, "A": cast.a, "outsider": cast.outsider}
        for name in ("former", "reviewer", *OTHERS.values()):
            self.people[name] = Person.named(name)
        Person.named("deputy")
        former = self.people["former"]
        self._set_contacts_of_b(cast.b.user.email, former.user.email)
        self._set_contacts_of_b(cast.b.user.email)
        cast.outsider.user.is_superuser = cast.outsider.user.is_staff = True  # an operator
        cast.outsider.user.save()
        self.change(REVIEWERS, reviewers=[{"email": "reviewer@example.org", "awaited": True}])
        laboratories.set_copilot(self.round("K").participation, True, by=self.user)
        self._import_a_table()
        self.sheets = {lab: self._sheet(lab, "70.01") for lab in "PABWK"}
        self._give_addresses()
        afterwards.found_institutes(self)
        state_cmcs(self)
        self.comparison.rounds.update(due="2099-01-01")  # so that each laboratory has a calendar

    def stages(self):
        """Take the comparison to each stage in turn."""
        yield self.stage
        for self.stage in STAGES[1:]:
            getattr(self, f"_reach_{self.stage.replace('-', '_')}")()
            self._finish_evaluations()
            speak_of_cmcs(self)
            renew_copies()
            yield self.stage

    def _set_contacts_of_b(self, *emails):
        waiting = {"acronym": "C", "contacts": ["c@example.org"]}
        pilot = {"acronym": "P", "contacts": [self.user.email, "deputy@example.org"]}
        others = ({"acronym": k, "contacts": [f"{name}@example.org"]} for k, name in OTHERS.items())
        self.list_participants(
            [pilot, {"acronym": "A"}, {"acronym": "B", "contacts": emails}, waiting, *others]
        )

    def _give_addresses(self):
        """No reviewer gets one, and a laboratory that withdrew only the pilot's."""
        for lab in "PB":
            text = f"Gate of {lab}~"
            laboratories.set_shipping(
                self.round(lab).participation, {"address": text}, by=self.user
            )
        self._mark("Gate of P~", only("P", "A", "B", "withdrawn"))
        self._mark("Gate of B~", until_withdrawn)

    def _finish_evaluations(self):
        """Each gets a diagnosis that the pilot never chooses to tell."""
        finish(Evaluation)
        guess = Diagnosis(
            code="digits-transposed",
            participants=("B",),
            measurands=(MEASURAND,),
            message="Diagnosis~",
        )
        for evaluation in self.comparison.evaluations.all():
            outcome = replace(evaluation.outcome, diagnoses=(guess,), diagnosed=True)
            evaluation.outcome_json = stored_json.dump(outcome)
            evaluation.save(update_fields=["outcome_json"])

    def _import_a_table(self):
        results = f"measurand,lab,value,u\nm,X,{IMPORTED},0.2\nm,Y,83.11,0.2\n".encode()
        links = b"measurand,participant,deviation,expanded_uncertainty\nm,X,0.1,0.6\n"

        def files():
            return {
                "file": SimpleUploadedFile("results.csv", results),
                "links": SimpleUploadedFile("links.csv", links),
            }

        data = files() | {"identifier": "IMPORTED"}
        answer = self.cast.pilot.api.post("/api/v1/comparisons/import/", data, format="multipart")
        assert answer.status_code == 201, answer.content
        self.imported = answer.json()["id"]
        self.upload = tables.hold(files(), "", by=self.user)
        self._mark(IMPORTED, only("P"), personal=True)

    def _mark(self, text, readers, sure=None, personal=False):
        self.marks.append(Mark(text, readers, sure or readers, personal))

    def _sheet(self, lab, value):
        return Desk(self, lab, by="P").sheet().result(MEASURAND, float(value)).saved()

    def _measure(self, lab):
        """A slip, its correction, an unfinished form and a sheet that is not confirmed."""
        n, round, user = DIGITS[lab], self.round(lab), self.cast.of(lab).user
        file = hardness_file(f"{n}.13", f"Digital certificate of {lab}~")
        certificate = upload_certificate(round, {"file": file}, by=user)
        fill_form(certificate, FormChoices({"point-1-1": MEASURAND}), by=user)
        self._mark(f"Digital certificate of {lab}~", blind(lab))
        self.submit(lab, f"{n}.13", remarks=f"Slip of {lab}~")
        self.submit(lab, f"{n}.29", machine=f"Machine of {lab}~", reason=f"Reason of {lab}~")
        self._mark(f"{n}.13", blind(lab))
        self._mark(f"Slip of {lab}~", blind(lab))
        self._mark(f"{n}.29", issued(lab, in_final=lab != "B"))
        for text in (f"Machine of {lab}~", f"Reason of {lab}~"):
            self._mark(text, issued(lab), sure=blind(lab))
        drafts.save_draft(round, self.results(f"{n}.37"), by=user)
        upload_certificate(round, {"file": hardness_file(f"{n}.47")}, by=user)
        sheets.upload_sheet(round, {"file": attached(self._sheet(lab, f"{n}.43"))}, by=user)
        for unsent in (f"{n}.37", f"{n}.43", f"{n}.47"):
            self._mark(unsent, only(lab), personal=True)
        attachments.attach_certificate(self, lab)

    def _reach_sealed(self):
        self.move("measuring")
        self._measure("A")
        self._measure("B")
        round, user = self.round("W"), self.people["withdrawn"].user
        submit(round, self.results("62.71"), by=user)
        self._mark("62.71", blind("withdrawn"))
        laboratories.withdraw(round.participation, {"reason": "No staff."}, by=user)

    def _reach_measuring(self):
        self._measure("P")
        for lab in "BA":
            question = {"round": self.round(lab).number, "measurand": MEASURAND}
            self.query = queries.ask(self.comparison, question, by=self.user)
        self.evaluate(method="mean", reason="A trial~")
        self._mark("A trial~", only("P"))
        passage = {"key": "summary.outcome", "text": "Passage~", "replaces": "An earlier text"}
        self.change(REPORT_TEXT, discussion="Discussion~", passages=[passage])
        self._mark("Passage~", issued("P"))
        self._mark("Discussion~", issued("P"))
        self._mark("Diagnosis~", only("P"))
        attachments.attach_files(self)
        late = {"round_id": self.round("A").pk, "days": 2, "reason": "Customs."}
        delay(self.comparison, late, by=self.user)

    def _reach_evaluating(self):
        submit(self.round("K"), self.results("66.51"), by=self.people["co-pilot"].user)
        self._mark("66.51", issued("co-pilot"))
        self.move("evaluating")
        self.evaluate()

    def _reach_draft_a(self):
        self._issue("draft-a")
        agreed = self._propose("change")
        for who in ("P", "A", "co-pilot"):
            proposals.vote(agreed, {"agrees": True}, by=self.people[who].user)
        self.submit("B", LATE, reason="As agreed.")
        self._mark(LATE, issued("B", by="draft-b"))
        self.evaluate()
        self.proposal = self._propose("withdraw")
        afterwards.open_actions(self)

    def _reach_draft_b(self):
        self._issue("draft-a")
        self._issue("draft-b")
        answers.answer(self.editions[-1], {"text": "Comment of B~"}, by=self.cast.b.user)
        self._mark("Comment of B~", only("P", "A", "B"))

    def _reach_final(self):
        self._issue("final")

    def _reach_public(self):
        self._issue("erratum")
        issuing.publish(self.editions[-1], {"public": True}, by=self.user)

    def _issue(self, stage):
        data = {"stage": stage, "note": f"Note on edition {len(self.editions)}~"}
        self.editions.append(issuing.issue(self.comparison, data, by=self.user))
        if stage == "erratum":
            self._mark(data["note"], issued("P"))
        elif stage != "final":
            self._mark(data["note"], only("P", "A", "B", *["reviewer"] * (stage == "draft-b")))

    def _propose(self, kind):
        data = {"kind": kind, "round": 3, "measurands": ["all"], "reason": "A proposal~"}
        self._mark("A proposal~", issued("B"), sure=only("P", "A", "B"))
        return proposals.propose(self.comparison, data, by=self.cast.b.user)[0]

    def things(self, kind):
        """The objects of one kind that a URL can name."""
        contact = Contact.objects.filter(email="c@example.org")
        submissions = Submission.objects.filter(round__comparison=self.id)
        return {
            "": lambda: [None],
            "comparison": lambda: [self.comparison],
            "imported": lambda: [self.imported],
            "laboratory": lambda: [self.round(lab).participation for lab in "AW"],
            "contact": lambda: [self.round(lab).participation.contacts.get() for lab in "AW"],
            "address": lambda: ["no-such-key"],
            "upload": lambda: [self.upload],
            "round": lambda: [self.round(lab) for lab in "PABWK"],
            "submission": lambda: submissions.select_related("round__participation"),
            "certificate": lambda: Certificate.objects.all(),
            "query": lambda: filter(None, [self.query]),
            "evaluation": lambda: self.comparison.evaluations.all(),
            "edition": lambda: {self.editions[i] for i in (0, -1)} if self.editions else [],
            "executive issue": lambda: [
                each.executive_issues.first() for each in self.things("edition")
            ],
            "proposal": lambda: filter(None, [self.proposal]),
            "token": lambda: [tokens_of(self.cast.a.user).get().token_key],
            "invitation": lambda: [invitations.path_to_pass_on(contact.get()).split("/")[2]],
            **attachments.kinds(self),
            **afterwards.kinds(self),
        }[kind]()
