from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.views import redirect_to_login
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts.authentication import user_of
from accounts.models import User
from comparisons import access, invitations, phases
from comparisons.creation import NewComparisonSerializer, create_comparison
from comparisons.reservations import grid_maps
from comparisons.schedule import next_step, turns_for
from comparisons.setup.protocol import describe
from web.entry import Entry, posted
from web.refusals import Refusal


def home(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    roles = [access.Role(user, participation) for participation in access.participations_of(user)]
    rows = [(role, next_step(role, turns_for(role))) for role in roles]
    return render(request, "comparisons/home.html", {"rows": rows})


def new_comparison(request: HttpRequest) -> HttpResponse:
    user, data, refusal = user_of(request), posted(request), None
    if request.method == "POST":
        try:
            return redirect(create_comparison(data, by=user))
        except Refusal as error:
            refusal = error
    entry = Entry(NewComparisonSerializer(context={"user": user}), data, refusal)
    return render(request, "comparisons/new.html", {"entry": entry}, status=entry.status)


def overview(request: HttpRequest, pk: int) -> HttpResponse:
    role = access.role_in(user_of(request), pk)
    turns = turns_for(role)
    context = {
        "role": role,
        "turns": turns,
        "step": next_step(role, turns),
        "missing": phases.missing_for_measuring(role.comparison),
    }
    return render(request, "comparisons/overview.html", context)


def protocol(request: HttpRequest, pk: int) -> HttpResponse:
    role = access.role_in(user_of(request), pk)
    comparison = role.comparison
    context = {
        "role": role,
        "protocol": comparison.protocol,
        "settings": describe(comparison.protocol.settings()),
        "blocks": comparison.blocks.prefetch_related("measurands"),
        "unattached": comparison.measurands.filter(block=None),
        "maps": grid_maps(comparison),
    }
    return render(request, "comparisons/protocol.html", context)


@require_POST
def change_phase(request: HttpRequest, pk: int) -> HttpResponse:
    role = access.role_in(user_of(request), pk)
    phases.move(role.comparison, posted(request), by=role.user)
    messages.success(request, f"The phase is now “{role.comparison.get_phase_display()}”.")
    return redirect(role.comparison)


def event_log(request: HttpRequest, pk: int) -> HttpResponse:
    role = access.role_in(user_of(request), pk)
    events = Paginator(role.events().defer("detail").reverse(), 100)
    context = {"role": role, "events": events.get_page(request.GET.get("page"))}
    return render(request, "comparisons/events.html", context)


@login_not_required
def invitation(request: HttpRequest, key: str) -> HttpResponse:
    try:
        contact = invitations.invited_by(key)
    except Http404:
        return render(request, "comparisons/invitation_gone.html", status=404)
    signed_in = request.user.is_authenticated
    if not signed_in and User.objects.filter(email=contact.email).exists():
        messages.info(request, f"Sign in as {contact.email} to accept the invitation.")
        return redirect_to_login(request.path)

    user = user_of(request) if signed_in else User(email=contact.email)
    form = None if signed_in else SetPasswordForm(user, request.POST or None)
    if request.method == "POST" and (form is None or form.is_valid()):
        invitations.accept(key, by=form.save(commit=False) if form else user)
        login(request, user)
        return redirect(contact.participation.comparison)
    return render(request, "comparisons/invitation.html", {"contact": contact, "form": form})
