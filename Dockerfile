FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 KEYCOMP_DATA_DIR=/data

# The pinned libraries come first, so that a change of keycomp's own code rebuilds quickly.
COPY requirements.txt /source/
RUN pip install --requirement /source/requirements.txt
COPY . /source
RUN pip install --no-deps /source \
    && useradd --uid 10001 --create-home keycomp \
    && install --directory --owner keycomp --mode 700 /data

USER 10001
WORKDIR /data
EXPOSE 8000
CMD ["keycomp", "serve", "--host", "0.0.0.0", "--port", "8000"]
