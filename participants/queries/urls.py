from django.urls import path

from participants.queries import api as rest
from participants.queries import views

pages = [
    path("comparisons/<int:pk>/queries/", views.queries, name="queries"),
    path("queries/<int:pk>/confirmation/", views.confirm, name="confirm-result"),
]

api = [
    path("comparisons/<int:pk>/queries/", rest.QueryList.as_view()),
    path("queries/<int:pk>/confirmation/", rest.Confirmation.as_view()),
]
