"""A section's page and its API route."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.authentication import user_of
from comparisons import access
from comparisons.setup.section import Section
from web.entry import Entry, posted
from web.refusals import Refusal


def page_route(section: Section) -> URLPattern:
    route = f"comparisons/<int:pk>/setup/{section.slug}/"
    return path(route, _page, {"section": section}, name=f"setup-{section.slug}")


def _page(request: HttpRequest, pk: int, section: Section) -> HttpResponse:
    role = access.pilot_of(user_of(request), pk)
    serializer = section.serializer(context={"comparison": role.comparison, "user": role.user})
    if request.method == "POST":
        data = posted(request, serializer)
        try:
            changed = section.save(role.comparison, data, by=role.user)
        except Refusal as refusal:
            entry = Entry(serializer, data, refusal)
        else:
            messages.success(request, "Saved." if changed else "Nothing had changed.")
            return redirect(request.path)
    else:
        entry = Entry(serializer, section.read(role.comparison))
    context = {"role": role, "section": section, "entry": entry, **section.page(entry, role)}
    return render(request, f"setup/{section.slug}.html", context, status=entry.status)


def api_route(section: Section) -> URLPattern:
    name = section.title.lower()

    class SectionView(APIView):
        @extend_schema(responses=section.serializer, description=f"The {name}, for the pilot.")
        def get(self, request: Request, pk: int) -> Response:
            return Response(section.read(access.pilot_of(user_of(request), pk).comparison))

        @extend_schema(
            request=section.serializer,
            responses=section.serializer,
            description=f"Replace the {name}. Send back what GET gave, with your changes.",
        )
        def put(self, request: Request, pk: int) -> Response:
            role = access.pilot_of(user_of(request), pk)
            section.save(role.comparison, request.data, by=role.user)
            return Response(section.read(role.comparison))

    return path(f"comparisons/<int:pk>/setup/{section.slug}/", SectionView.as_view())
